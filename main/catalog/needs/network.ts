import { badInput } from '../../base/errors.js';
import { type Need, not } from './need.js';

const WANTS = {
  any: 'a network',
  unmetered: 'an unmetered network',
  metered: 'a metered network',
  'not-roaming': 'a network that is not roaming',
};

const SYNONYMS = {
  any: 'online, connected, internet, required',
  unmetered: 'not metered, non-metered, no hotspot, unlimited',
  'not-roaming': 'no roaming',
};

function refuseWifi(text: string): string {
  if (!/^(wi-?fi|wlan)$/i.test(text.trim())) return text;
  throw badInput(
    `"${text}" could be any network that is not a hotspot, or a certain one; write "network: unmetered" or "wifi: NAME"`,
  );
}

export const networkNeed: Need<
  keyof typeof WANTS,
  { network?: 'unmetered' | 'metered' | 'offline'; roaming?: boolean }
> = {
  schema: (f) =>
    f.switchable(
      'any' as const,
      f.respelt(refuseWifi, f.keyword(['any', 'unmetered', 'metered', 'not-roaming'], SYNONYMS)),
    ),
  signal: 'network',
  signalName: 'network',
  judge(kind, { online, metered, roaming }) {
    const wants = WANTS[kind];
    if (online === false) return [false, wants, 'offline'];
    if (kind === 'any') return [online, wants, 'online'];
    if (kind === 'not-roaming') return [not(roaming), wants, roaming ? 'roaming' : 'not roaming'];
    return [
      kind === 'metered' ? metered : not(metered),
      wants,
      `this one is ${metered ? '' : 'not '}metered`,
    ];
  },
  lost: 'The network it needs was lost',
  usesNetwork: () => true,
  input: {
    flag: { usage: '--network <kind>', help: 'any, unmetered, metered or not-roaming' },
    control: {
      type: 'choice',
      label: 'Network',
      options: [
        ['', 'No condition'],
        ['any', 'Online'],
        ['unmetered', 'Unmetered: not a hotspot'],
        ['not-roaming', 'Not roaming'],
        ['metered', 'Metered'],
      ],
    },
  },
  told: {
    schema: (f) => ({ network: f.keyword(['unmetered', 'metered', 'offline']), roaming: f.flag }),
    readings: ({ network, roaming }) => ({
      ...(network && { online: network !== 'offline', metered: network === 'metered' }),
      ...(roaming !== undefined && { roaming }),
    }),
  },
};
