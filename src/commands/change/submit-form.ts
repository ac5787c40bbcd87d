import { NothingToDo } from '../../request/refusals';
import { Refusal } from '../../runtime/refusal';
import { WAS } from '../arguments/edit-options';
import { inputFromCard } from '../arguments/input';
import { REQUEST_OPTIONS } from '../arguments/requesting';
import type { Command } from '../command';
import { copy } from './copy';
import { create } from './create';
import { changesIn, INPUT_KINDS } from './editor/changes';
import { readCardJson, SHOWN } from './editor/shown';
import { update } from './update';

/** Runs the form's command with the options for what the person changed, so a form passes every check that typing does. */
export const submitForm: Command = {
  name: 'submit-form',
  role: 'requester',
  subject: 'words',
  options: { ...INPUT_KINDS, ...REQUEST_OPTIONS, form: 'word', shown: 'json' },
  pace: 'slow',
  run(call) {
    const { input } = call;
    const command = [update, copy, create].find(({ name }) => name === input.one('form'));
    if (!command)
      throw new Refusal("This form's data was altered.", 'Nothing was done. Ask for a fresh form.');
    const { options, was } = changesIn(input, readCardJson(SHOWN, input.one('shown')));
    if (Object.keys(options).length === 0 && !input.has('exclude-break-glass'))
      throw new NothingToDo('Nothing to change, so no request was made.', 'The form is as it was opened.');

    const terms = Object.fromEntries(Object.keys(REQUEST_OPTIONS).map((name) => [name, input.all(name)]));
    const data = { subject: input.subject, ...options, ...terms, [WAS]: JSON.stringify(was) };
    call.input = inputFromCard(command.name, data, command.options ?? {});
    // A "choose one" button then carries the changes alone, and not the whole form.
    call.again = { command: command.name, data: call.input.toData() };
    return command.run(call);
  },
};
