// Plain words in a browser. SCREENSHOTS names a folder to keep the pictures in.
import { openDemo } from '../../support/demo';

test.each([360, 1100])('a phrase leads by a button to a request, at %i px', async (width) => {
  const demo = await openDemo({ page: { viewport: { width, height: 1500 } } });
  try {
    await demo.say("what's switched off?");
    await demo.card('Understood as: list --state off').waitFor();
    await demo.say('let Robin skip CA105 for a week, her laptop died');
    const offer = demo.card('This leaves out "her laptop died"');
    await offer.waitFor();
    await demo.say('make CA106 live');
    await demo.card('Understood as: enable CA106').waitFor();
    await demo.card('Waiting').waitFor();
    if (process.env.SCREENSHOTS)
      await demo.page.screenshot({ path: `${process.env.SCREENSHOTS}/words-${width}.png` });
    await demo.press(offer, 'Request the exclusion');
    await demo.card(/#2[^]*Robin Reader|Robin Reader[^]*#2/).waitFor();

    const overflowing = await demo.page
      .getByRole('article')
      .evaluateAll((all) => all.filter((each) => each.scrollWidth > each.clientWidth).length);
    expect([overflowing, demo.errors]).toEqual([0, []]);
  } finally {
    await demo.close();
  }
});
