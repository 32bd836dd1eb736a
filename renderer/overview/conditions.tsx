import { MINUTE, describeDuration } from '../../main/base/units.js';
import type { Params } from '../../main/contract/methods.js';
import type { SignalsView } from '../../main/contract/views.js';
import { call } from '../lib/bridge.js';
import { dayAndTime, quoted } from '../lib/format.js';
import { attempt } from '../lib/toasts.js';
import { useLive, useSettings } from '../lib/use-live.js';
import { Button, Failure } from '../ui/controls.js';
import { Icon, type IconName } from '../ui/icon.js';
import { Menu, type MenuItem } from '../ui/menu.js';

type Overrides = SignalsView['overrides'];

const POWER = { ac: 'Mains power', battery: 'On battery', unknown: 'Power unknown' };
const NETWORK = {
  unmetered: 'Unmetered',
  metered: 'Metered',
  online: 'Online',
  offline: 'Offline',
  unknown: 'Network unknown',
};
/** Idle time, and the network on some systems, change without an event. */
const POLL_MS = 5000;

const set = (change: Params<'signals.set'>) => attempt(call('signals.set', change));

function idleWords({ idle, idleSeconds }: SignalsView): string {
  if (idle === null) return 'Idle time unknown';
  if (!idle) return 'In use';
  return idleSeconds ? `Idle for ${describeDuration(Math.max(MINUTE, idleSeconds * 1000))}` : 'Idle';
}

interface ConditionProps<K extends keyof Overrides> {
  signal: K;
  signals: SignalsView;
  icon: IconName;
  words: string;
  choices: [Overrides[K], string][];
  extra?: MenuItem | false;
}

function Condition<K extends keyof Overrides>({
  signal,
  signals,
  icon,
  words,
  choices,
  extra,
}: ConditionProps<K>) {
  const override = signals.overrides[signal];
  const until = signals.overridden.find((one) => one.signal === signal)?.until;
  const source = signals.sources[signal === 'battery' ? 'power' : (signal as Exclude<K, 'battery'>)];
  const items = [[undefined, 'As detected'] as const, ...choices].map(([value, label]) => ({
    label,
    checked: override === value,
    choose: () => set({ [signal]: value ?? null }),
  }));
  return (
    <Menu
      look={override === undefined ? 'quiet' : 'quiet overridden'}
      items={[...items, extra]}
      note={`Source: ${source}`}
    >
      <Icon name={icon} />
      <span class="clip">{words}</span>
      {override !== undefined && (
        <small title="You have overridden this">
          forced{until && ` until ${dayAndTime(until).replace('Today ', '')}`}
        </small>
      )}
    </Menu>
  );
}

/** The conditions that jobs wait for, each with a menu that overrides it. */
export function Conditions() {
  const { value: signals, error } = useLive(() => call('signals.get', {}), [], {
    on: ['signals'],
    everyMs: POLL_MS,
  });
  const marked = useSettings().value?.meteredNetworks ?? [];
  if (!signals) return <div class="conditions">{<Failure error={error} />}</div>;
  const { networkName: name, battery, network } = signals;
  const markAsMetered = name !== null && {
    label: `Treat ${quoted(name)} as metered`,
    checked: marked.includes(name),
    toggles: true,
    isSeparated: true,
    choose() {
      const meteredNetworks = marked.includes(name)
        ? marked.filter((other) => other !== name)
        : [...marked, name];
      attempt(call('settings.set', { meteredNetworks }));
    },
  };
  const levels = [...new Set([100, 50, 10, signals.overrides.battery ?? 100])];
  return (
    <div class="conditions" role="group" aria-label="Conditions">
      <Condition
        signal="power"
        signals={signals}
        icon="plug"
        words={POWER[signals.power]}
        choices={[
          ['ac', 'Act as if on mains power'],
          ['battery', 'Act as if on battery'],
        ]}
      />
      <Condition
        signal="battery"
        signals={signals}
        icon="battery"
        words={battery === null ? 'No battery level' : `Battery ${Math.round(battery)}%`}
        choices={levels.map((level) => [level, `Act as if at ${level}%`])}
      />
      <Condition
        signal="network"
        signals={signals}
        icon="network"
        words={name && network !== 'offline' ? `${NETWORK[network]} · ${name}` : NETWORK[network]}
        choices={[
          ['unmetered', 'Act as if unmetered'],
          ['metered', 'Act as if metered'],
          ['offline', 'Act as if offline'],
        ]}
        extra={markAsMetered}
      />
      <Condition
        signal="idle"
        signals={signals}
        icon="person"
        words={idleWords(signals)}
        choices={[
          [true, 'Act as if idle'],
          [false, 'Act as if in use'],
        ]}
      />
      <span class="grow" />
      {Object.keys(signals.overrides).length > 0 && (
        <Button look="link" onClick={() => set({ clear: true })}>
          Clear overrides
        </Button>
      )}
    </div>
  );
}
