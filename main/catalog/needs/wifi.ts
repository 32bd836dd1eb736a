import { type Need, RARE } from './need.js';

export const wifiNeed: Need<string[], { wifi?: string | false }> = {
  schema: (f) => f.listOf(f.text).refine((list) => list.length > 0, 'must name a network'),
  signal: 'network',
  signalName: 'Wi-Fi name',
  judge(names, { wifi, online }) {
    const wants = `Wi-Fi ${names.map((name) => `"${name}"`).join(' or ')}`;
    if (online === false) return [false, wants, 'offline'];
    const met = wifi === null ? null : wifi !== false && names.includes(wifi);
    return [met, wants, wifi ? `on "${wifi}"` : 'not on Wi-Fi'];
  },
  guards: 'which Wi-Fi this is',
  lost: 'Its Wi-Fi was lost',
  usesNetwork: () => true,
  input: {
    flag: { usage: '--wifi <name>', help: 'this Wi-Fi', takes: 'list' },
    control: { type: 'list', label: 'Wi-Fi', noun: 'network', placeholder: 'Its name' },
    fold: RARE,
  },
  told: {
    schema: (f) => ({ wifi: f.either([f.exactly(false), f.text]) }),
    readings: ({ wifi }) => wifi !== undefined && { wifi },
  },
};
