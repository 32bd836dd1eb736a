import { describeDuration, describeSize, parseDuration, parseSize } from '../base/units.js';
import type { Signals } from './signals.js';
import { type JobSpec, type Needs, requestOf } from './spec.js';

/** A job's needs with the implied ones filled in. */
export interface FullNeeds extends Needs {
  /** The place whose disk `storage` is about. */
  storageAt?: string;
}

export interface NeedCheck {
  need: keyof Needs;
  /** `unknown` counts as met. `checking` holds a start, but does not stop a run. */
  status: 'met' | 'unmet' | 'unknown' | 'checking';
  /** What is needed: "mains power". */
  wants: string;
  /** How things stand: "on battery, 64%". */
  detail: string;
}

export function isLoopback(url: string): boolean {
  const host = URL.canParse(url) ? new URL(url).hostname : '';
  return /^(localhost|.+\.localhost|127(\.\d+){3}|\[::1\])$/.test(host);
}

export function needsOf(spec: JobSpec): FullNeeds | undefined {
  const goesOnline = (spec.steps ?? [spec]).some((work) => {
    const request = requestOf(work);
    return request !== undefined && !isLoopback(request.url);
  });
  if (!goesOnline && !spec.needs) return undefined;
  const needs: FullNeeds = { ...spec.needs };
  if (goesOnline) needs.network ??= 'any';
  if (needs.storage) needs.storageAt = spec.download?.to ?? needs.path ?? spec.cwd ?? '~';
  return needs;
}

export const usesNetwork = (needs: FullNeeds | undefined): boolean =>
  Boolean(needs?.network ?? needs?.wifi ?? (needs?.host && !isLoopback(`http://${needs.host}`)));

/** The key of the signal that a need reads. */
function signalKey(need: keyof Needs, needs: FullNeeds): string {
  if (need === 'power' || need === 'battery') return 'power';
  if (need === 'network' || need === 'wifi') return 'network';
  if (need === 'idle') return 'idle';
  return `${need}:${need === 'storage' ? needs.storageAt : needs[need]}`;
}

type Verdict = [met: boolean | null, wants: string, detail: string];
type Judges = {
  [K in keyof Needs]-?: (value: NonNullable<Needs[K]>, signals: Signals, probe: unknown) => Verdict;
};

const powerDetail = ({ power, battery }: Signals): string =>
  `${power === 'ac' ? 'on mains power' : 'on battery'}${battery === null ? '' : `, ${Math.round(battery)}%`}`;
const not = (reading: boolean | null): boolean | null => (reading === null ? null : !reading);
const flag = (probe: unknown): boolean | null => (typeof probe === 'boolean' ? probe : null);

const NETWORK_WORDS = {
  any: 'a network',
  unmetered: 'an unmetered network',
  metered: 'a metered network',
  'not-roaming': 'a network that is not roaming',
};

const JUDGES: Judges = {
  power: (_ac, signals) => [signals.power && signals.power === 'ac', 'mains power', powerDetail(signals)],
  battery: (level, signals) => [
    signals.power === 'ac' || (signals.battery === null ? null : signals.battery > level),
    `mains power or a battery above ${level}%`,
    powerDetail(signals),
  ],
  network: (kind, { online, metered, roaming }) => {
    const wants = NETWORK_WORDS[kind];
    if (online === false) return [false, wants, 'offline'];
    if (kind === 'any') return [online, wants, 'online'];
    if (kind === 'not-roaming') return [not(roaming), wants, roaming ? 'roaming' : 'not roaming'];
    return [
      kind === 'metered' ? metered : not(metered),
      wants,
      `this one is ${metered ? '' : 'not '}metered`,
    ];
  },
  wifi: (names, { wifi, online }) => {
    const wants = `Wi-Fi ${names.map((name) => `"${name}"`).join(' or ')}`;
    if (online === false) return [false, wants, 'offline'];
    return [
      wifi === null ? null : wifi !== false && names.includes(wifi),
      wants,
      wifi ? `on "${wifi}"` : 'not on Wi-Fi',
    ];
  },
  host: (host, _signals, probe) => [flag(probe), `${host} to answer`, probe ? 'reachable' : 'not reachable'],
  idle: (time, { idleMs }) => {
    const idle = idleMs === null ? null : idleMs >= parseDuration(time);
    return [
      idle,
      `the computer to be idle for ${describeDuration(parseDuration(time))}`,
      idle ? 'idle' : 'in use',
    ];
  },
  storage: (size, _signals, free) => [
    typeof free === 'number' ? free >= parseSize(size) : null,
    `${size} of free space`,
    `${describeSize(Number(free))} free`,
  ],
  path: (path, _signals, probe) => [flag(probe), `${path} to exist`, probe ? 'it is there' : 'not found'],
};

const keysOf = (needs: FullNeeds): (keyof Needs)[] =>
  (Object.keys(JUDGES) as (keyof Needs)[]).filter((need) => needs[need] !== undefined);

export const signalKeys = (needs: FullNeeds | undefined): string[] =>
  needs ? keysOf(needs).map((need) => signalKey(need, needs)) : [];

export function checkNeeds(needs: FullNeeds | undefined, signals: Signals): NeedCheck[] {
  if (!needs) return [];
  return keysOf(needs).map((need) => {
    const key = signalKey(need, needs);
    const judge = JUDGES[need] as (value: unknown, signals: Signals, probe: unknown) => Verdict;
    const [met, wants, detail] = judge(needs[need], signals, signals.probes[key]);
    if (signals.checking.includes(key)) return { need, status: 'checking', wants, detail: 'checking' };
    if (met === null) return { need, status: 'unknown', wants, detail: 'unknown, so it counts as met' };
    return { need, status: met ? 'met' : 'unmet', wants, detail };
  });
}

export const firstUnmet = (needs: FullNeeds | undefined, signals: Signals): NeedCheck | undefined =>
  checkNeeds(needs, signals).find((check) => check.status === 'unmet');

export const holdsStart = (check: NeedCheck): boolean =>
  check.status === 'unmet' || check.status === 'checking';
