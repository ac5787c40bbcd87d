// Named locations.
import { ASK, NAME_ENDS, SHOW } from './cues';
import type { Intent } from './intent';
import { about } from './terms';

export const LOCATIONS: Intent[] = [
  {
    command: 'location',
    title: 'Show the location',
    broad: true,
    when: [`PLACE & ${SHOW}|what|which|where|is|does|about|details?|ips?|ranges?|address\\w*`],
    maybe: ['PLACE'],
    fill: (s) => (s.one('country'), s.one('ip'), about(s.one('place'))),
  },
  {
    command: 'locations',
    title: 'List named locations',
    when: [
      `(${ASK}|our) ~ (locations|networks|ips|ip (ranges|addresses)|countries|offices|sites)|(named|trusted) locations`,
      '(is|which|what|where|do we|does) & IP|COUNTRY & trusted|trust|location|locations|allowed|allow|listed|ours|belong|known|list',
    ],
    maybe: ['locations?|IP|COUNTRY|countries|where ~ from|offices?|vpn|hq|ranges?|ips?'],
    unless: 'PLACE|USER',
    fill: (s) => ({ subject: s.one('ip') ?? s.one('country') }),
  },
  {
    command: 'location-update',
    title: 'Request to add it',
    when: [
      'add|include|put|append|allow|extend|whitelist|new|another|also|second|extra & PLACE & IP|COUNTRY',
    ],
    maybe: [
      '(COUNTRY|IP) ~ (should|needs to|must) (be|go) ~ PLACE',
      '(add|allow|whitelist|trust) ~ (COUNTRY|IP) & PLACE',
    ],
    unless: 'USER|remove|(new|a) (named |trusted )?location|called|named|replace|instead',
    also: 'in|into|ip|address|range|list|location|as|has|of',
    fill: (s) => about(s.one('place'), { 'add-ip': s.all('ip'), 'add-country': s.all('country') }),
  },
  {
    command: 'location-update',
    title: 'Request the new address',
    when: ['swap|replace|change|changed|changing|moved|update & IP (for|with|to|by) IP & PLACE'],
    also: "ip|address|range|from|in|on|of|'s|has",
    fill: (s) => {
      const [old, fresh, ...more] = s.all('ip');
      return more.length ? undefined : about(s.one('place'), { 'add-ip': fresh, 'remove-ip': old });
    },
  },
  {
    command: 'location-update',
    title: 'Request to remove it',
    when: ['remove|delete|drop|strike|(take|pull|get) ~ (out|off) & PLACE & IP|COUNTRY'],
    maybe: ['(COUNTRY|IP) ~ (should not|should no longer|must not) be ~ PLACE'],
    unless: 'USER|add',
    also: 'from|of|ip|address|range|list|location',
    fill: (s) => about(s.one('place'), { 'remove-ip': s.all('ip'), 'remove-country': s.all('country') }),
  },
  {
    command: 'location-update',
    title: 'Request the change',
    when: [
      '(mark|make|set|flag) (the )?PLACE ~ (trusted|untrusted|not trusted)|(trust|untrust|distrust|stop trusting) (the )?PLACE',
      'PLACE should (not |no longer )?be trusted',
      '(rename|call) (the )?(location )?PLACE',
    ],
    also: 'as|location',
    fill: (s) => {
      const subject = s.one('place');
      const name = s.sentence.find('rename|call') && s.after('PLACE( location)?( to| as)?', NAME_ENDS);
      const trusted = s.pick({
        no: 'untrusted|(not|no longer) (be )?trusted|untrust|distrust|stop trusting',
        yes: 'trusted|trust',
      });
      return (name ?? trusted) ? about(subject, { name, trusted }) : undefined;
    },
  },
  {
    command: 'location-update',
    title: 'Edit the location',
    form: true,
    when: ['(edit|change|update|modify) ~ PLACE'],
    maybe: ['PLACE & IP'],
    fill: (s) => about(s.one('place')),
  },
  {
    command: 'location-delete',
    title: 'Request to delete',
    when: [
      '(delete|remove|get rid of|bin|drop|retire) (the )?(old )?(named )?(location )?PLACE( named)?( location)?(?= (,|\\?|please|because|now|as|since)( |$)|$)',
    ],
    unless: 'POLICY|IP|COUNTRY',
    fill: (s) => about(s.says('location') ? s.one('place') : s.guess(s.one('place'))),
  },
  {
    command: 'location-create',
    title: 'Request the location',
    when: [
      '(create|make|add|new|set up|define|register|need) ~ (location|office|site|branch|network|list of countries|country list)',
      '(trust|whitelist|add) ~ IP',
    ],
    unless: "(to|into|in) (the |our )?PLACE|PLACE (has|got|'s)|POLICY|policy",
    also: 'named|for|with|ip|range|address|as|new|location|covering|containing',
    fill: (s) => {
      const subject =
        s.after(
          'called|(?<!a |new |trusted |create |add )named|(name|call) it|location(?= (?!for|with|IP|COUNTRY|called|named)\\S+)|IP as(?! (a )?trusted)',
          NAME_ENDS,
        ) ??
        s.after(
          '(location|office|branch|site) (for|in)( the| our)?( new)?(?! (IP|COUNTRY))|(add|register|create)( the| our| a)?( new)?(?= \\S+ (office|branch|site))',
          /^(,|with|at|on|as|IP)$/,
        );
      return {
        subject,
        ip: s.all('ip'),
        country: s.all('country'),
        trusted: !s.says('untrusted|not trusted') && s.says('trusted|trust'),
      };
    },
  },
  {
    // A block needs a location that holds the countries. Its card then offers the policy.
    command: 'location-create',
    title: 'First, request a location',
    when: [
      '(block|stop|ban|deny|bar|prevent|geoblock|cut off|shut out|keep out) ~ COUNTRY',
      '(nobody should|no signin|no access|do not allow|do not want) ~ from COUNTRY',
    ],
    unless: 'USER|PLACE|called|named|stop \\w+ing',
    also: 'signin|access|from|all|traffic|anyone|everyone',
    fill: (s) => ({
      subject: s.guess(
        s.says('outside( of)?|except|but|other than') ? 'Allowed countries' : 'Blocked countries',
      ),
      country: s.all('country'),
    }),
  },
];
