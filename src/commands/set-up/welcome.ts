import { button, type View } from '../../views/view';
import type { Command } from '../command';

export const WELCOME: View = {
  card: 'welcome',
  summary: 'Welcome to Portcullis',
  data: {
    buttons: [
      button('List policies', 'list'),
      button('Locations', 'locations'),
      button('Someone cannot sign in', 'why'),
      button('Templates', 'templates'),
      button('Check for gaps', 'check'),
      button('Help', 'help'),
    ],
  },
};

export const welcome: Command = {
  name: 'welcome',
  help: { usage: 'welcome', summary: 'The card with the first steps', examples: ['hello'] },
  role: 'anyone',
  run: () => WELCOME,
};
