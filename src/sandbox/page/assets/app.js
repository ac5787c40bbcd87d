import { element } from './dom.js';
import { MessageView } from './message.js';

const [person, places, scroller, log, problem, composer, text, files, attach, attached, suggestions] =
  'person places scroller messages problem composer text files attach attached suggestions'
    .split(' ')
    .map((id) => document.getElementById(id));
const [news, clock, now] = ['news', 'clock', 'now'].map((id) => document.getElementById(id));
const views = new Map();
let latestRefresh = 0;
let skips = 0;

const place = () => places.querySelector(':checked').value;

async function call(name, fields = {}) {
  const response = await fetch(`api/${name}`, {
    method: 'POST',
    body: JSON.stringify({ person: person.value, place: place(), ...fields }),
  }).catch(() => {
    throw new Error('The sandbox is not answering. Is the demo still running?');
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error.message);
  if (answer.status >= 400) throw new Error(`The bot answered with status ${answer.status}.`);
  return answer;
}

const reporting = (work) => async (event) => {
  try {
    if (event?.target instanceof Element) news.textContent = '';
    await work(event);
    problem.textContent = '';
  } catch (error) {
    problem.textContent = error.message;
  }
};

/** Touches only the messages that changed, so that what is being typed into the others stays. */
async function refresh() {
  const turn = ++latestRefresh;
  const messages = await call('messages');
  if (turn !== latestRefresh) return;

  const atEnd = scroller.scrollHeight - scroller.scrollTop - scroller.clientHeight < 80;
  const ids = new Set(messages.map(({ id }) => id));
  for (const node of [...log.children]) if (!ids.has(node.dataset.id)) node.remove();

  let added = false;
  for (const message of messages) {
    if (!views.has(message.id)) views.set(message.id, new MessageView(message, call));
    const view = views.get(message.id);
    view.show(message, person.selectedOptions[0].dataset.name);
    if (view.node.isConnected) continue;
    log.append(view.node);
    added = true;
  }
  const typing = log.contains(document.activeElement) && document.activeElement.matches('input, textarea');
  if (added && (atEnd || !typing)) log.lastChild.scrollIntoView({ block: 'start' });
}

/** Shows nothing until the clock has been moved, from this page or another. */
async function showTime() {
  const time = new Date((await call('time')).now);
  if (time - Date.now() < 60_000) return;
  now.dateTime = time.toISOString();
  now.textContent = time.toLocaleString([], {
    weekday: 'short',
    day: 'numeric',
    month: 'short',
    hour: 'numeric',
    minute: '2-digit',
  });
}

async function skip(by) {
  clock.ariaBusy = String(++skips > 0);
  const ticking = setInterval(tick, 250);
  try {
    await call('skip', { by });
    await showTime();
  } finally {
    clearInterval(ticking);
    clock.ariaBusy = String(--skips > 0);
  }
}

// The event stream is what reports a sandbox that has gone.
const tick = () => showTime().catch(() => undefined);

async function visit() {
  // Teams hands files to a bot only in a personal chat.
  attach.hidden = place() !== 'personal';
  if (attach.hidden) clearFiles();
  for (const view of views.values()) view.toast('');
  await refresh();
  await call('visit');
}

function clearFiles() {
  files.value = '';
  attached.replaceChildren();
}

const encode = (file) =>
  new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, base64: reader.result.split(',')[1] ?? '' });
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file);
  });

const say = (words, chosen = []) =>
  call('say', { text: words, files: chosen, timezone: Intl.DateTimeFormat().resolvedOptions().timeZone });

composer.onsubmit = reporting(async (event) => {
  event.preventDefault();
  const [words, chosen] = [text.value, [...files.files]];
  if (!words.trim() && !chosen.length) return;
  text.value = '';
  try {
    await say(words, await Promise.all(chosen.map(encode)));
    if (chosen.length) clearFiles();
  } catch (error) {
    text.value ||= words;
    throw error;
  }
});
text.onkeydown = (event) => {
  if (event.key !== 'Enter' || event.shiftKey || event.isComposing) return;
  event.preventDefault();
  composer.requestSubmit();
};
attach.onclick = () => files.click();
files.onchange = () =>
  attached.replaceChildren(
    ...[...files.files].map(({ name }) => element('span', { className: 'chip' }, name)),
  );
for (const button of suggestions.querySelectorAll(':not(#portal)'))
  button.onclick = reporting(() => say(button.textContent));
document.getElementById('portal').onclick = reporting(async () => {
  const { name } = await call('portal');
  news.textContent = `Someone switched off "${name}" in the portal. A conversation that was sent "watch here" hears of it within 30 seconds.`;
});
for (const button of clock.querySelectorAll('button')) button.onclick = reporting(() => skip(button.value));
person.onchange = places.onchange = reporting(visit);

for (const { key, name, role } of await (await fetch('api/people')).json()) {
  const option = element('option', { value: key }, `${name} (${role})`);
  option.dataset.name = name;
  person.append(option);
}
const events = new EventSource('api/events');
events.onmessage = events.onerror = reporting(refresh);
setInterval(tick, 10_000);
await Promise.all([reporting(visit)(), tick()]);
