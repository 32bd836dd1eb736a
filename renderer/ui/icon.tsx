import { KINDS, type WorkKind } from '../../main/kinds/index.js';

const CIRCLE = 'M8 1.75a6.25 6.25 0 1 0 0 12.5a6.25 6.25 0 1 0 0-12.5';

const PATHS = {
  plus: 'M8 3v10M3 8h10',
  close: 'M4 4l8 8M12 4l-8 8',
  tick: 'M3 8.5l3.25 3.25L13 4.5',
  down: 'M4.5 6.5L8 10l3.5-3.5',
  up: 'M4.5 9.5L8 6l3.5 3.5',
  back: 'M10 3L5 8l5 5',
  more: 'M3 8h.01M8 8h.01M13 8h.01',
  search: 'M7 2.5a4.5 4.5 0 1 0 0 9a4.5 4.5 0 1 0 0-9M10.5 10.5L14 14',
  play: 'M4.5 2.75v10.5L13 8z',
  pause: 'M5.5 3.5v9M10.5 3.5v9',
  stop: 'M4 4h8v8H4z',
  retry: 'M13 8a5 5 0 1 1-1.6-3.66M12 1.75V4.75H9',
  succeeded: `${CIRCLE}M5.25 8.25l2 2 3.5-4`,
  failed: `${CIRCLE}M8 4.75v3.75M8 11h.01`,
  cancelled: `${CIRCLE}M3.75 12.25l8.5-8.5`,
  paused: `${CIRCLE}M6.5 5.75v4.5M9.5 5.75v4.5`,
  scheduled: `${CIRCLE}M8 4.75V8l2.25 1.5`,
  running: `${CIRCLE}M6.75 5.5v5L10.5 8z`,
  unknown: `${CIRCLE}M6.25 6.5a1.75 1.75 0 1 1 2.5 1.6C8.25 8.35 8 8.6 8 9M8 11.25h.01`,
  waiting: 'M4 2h8M4 14h8M5 2v2.5L11 11.5V14M11 2v2.5L5 11.5V14',
  blocked: `${CIRCLE}M5.25 8h.01M8 8h.01M10.75 8h.01`,
  warning: 'M8 2L1.5 13.5h13zM8 6.5v3M8 11.5h.01',
  plug: 'M6 1.5v3M10 1.5v3M4 4.5h8V7a4 4 0 0 1-8 0zM8 11v3.5',
  battery: 'M1.5 5h11v6h-11zM14.5 7v2M4 7v2M6.5 7v2',
  network: 'M1.5 6a9.5 9.5 0 0 1 13 0M3.75 8.5a6.25 6.25 0 0 1 8.5 0M6 11a3 3 0 0 1 4 0M8 13.25h.01',
  person: 'M8 2.5a2.5 2.5 0 1 0 0 5a2.5 2.5 0 1 0 0-5M3 13.5a5 4 0 0 1 10 0',
  folder: 'M1.5 3.5H6l1.5 1.75h7v7.25h-13z',
  file: 'M3.5 1.75H9.5l3 3v9.5h-9zM9.25 1.75V5h3.25',
  list: 'M6 4h8M6 8h8M6 12h8M2.5 4h.01M2.5 8h.01M2.5 12h.01',
  timeline: 'M2 4h6M6 8h8M3.5 12h6',
  bell: KINDS.remind.icon,
  settings: 'M2 5h7M12.5 5H14M2 11h1.5M7 11h7M10.75 3.25v3.5M5.25 9.25v3.5',
};

export type IconName = keyof typeof PATHS | WorkKind;

const pathOf = (name: IconName): string =>
  name in KINDS ? KINDS[name as WorkKind].icon : PATHS[name as keyof typeof PATHS];

/** Without a label an icon is decoration, and the words beside it say the same. */
export function Icon({ name, label, tone }: { name: IconName; label?: string; tone?: string }) {
  return (
    <svg
      class={`icon icon-${name} ${tone ? `tone-${tone}` : ''}`}
      viewBox="0 0 16 16"
      role={label ? 'img' : undefined}
      aria-label={label}
      aria-hidden={!label}
    >
      {label && <title>{label}</title>}
      <path d={pathOf(name)} />
    </svg>
  );
}
