import { type Need, RARE, not, yesOrNo } from './need.js';

export const vpnNeed: Need<boolean, { vpn?: boolean }> = {
  schema: (f) => f.flag,
  signal: { target: () => '' },
  judge: (wanted, _signals, probe) => [
    wanted ? yesOrNo(probe) : not(yesOrNo(probe)),
    wanted ? 'a VPN' : 'the VPN to be off',
    probe ? 'a VPN is up' : 'no VPN is up',
  ],
  guards: 'whether a VPN is up',
  lost: 'The VPN came or went',
  input: {
    flag: { usage: '--vpn <yes|no>', help: 'a VPN is, or is not, up' },
    control: {
      type: 'choice',
      label: 'VPN',
      options: [
        ['', 'No condition'],
        ['true', 'With a VPN'],
        ['false', 'Without a VPN'],
      ],
    },
    fold: RARE,
  },
  told: {
    schema: (f) => ({ vpn: f.flag }),
    probe: ({ vpn }, _target, known) => vpn ?? (known === undefined ? false : known),
  },
};
