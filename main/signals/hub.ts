import { sameData } from '../base/data.js';
import { logError } from '../base/own-log.js';
import { type Reading, type Signals, UNKNOWN_SIGNALS } from '../catalog/signals.js';
import type { SignalSource } from '../engine/index.js';
import type { DesktopSignals, PlatformSignals, Reader } from '../platform/signals.js';
import { pauseOf, SHARED_POLL } from './pace.js';
import type { ProbeParts } from './probes.js';
import { atSharedMark } from './shared-wake-up.js';

/** A reading this young is not taken again. */
const FRESH_MS = 1000;
const READ_TIMEOUT_MS = 10_000;

const UNKNOWN: Record<string, Reading> = {
  power: { power: null, battery: null },
  network: { online: null, metered: null, roaming: null, wifi: null, networkName: null },
  idle: { idleMs: null },
};

interface Channel {
  reader?: Reader;
  readAt: number;
  reading?: Promise<void>;
  /** A change was announced during a read, whose result may therefore be old. */
  again: boolean;
  calmReads: number;
  cancelPoll?: () => void;
}

/**
 * Keeps the signals fresh that jobs need: by events where the OS has them, and else by polling just those. A
 * signal on which nothing hangs just now is read less and less often, and afresh before a job starts on it.
 */
export class SignalHub implements SignalSource {
  private signals: Signals = UNKNOWN_SIGNALS;
  private readonly channels = new Map<string, Channel>();
  private demanded: ReadonlySet<string> = new Set();
  private resting: ReadonlyMap<string, number> = new Map();
  private standing: string[] = [];
  private platform: Promise<PlatformSignals> | undefined;
  private closed = false;

  constructor(
    private readonly desktop: DesktopSignals | undefined,
    private readonly onChange: () => void,
    private readonly load: (desktop: DesktopSignals | undefined) => Promise<PlatformSignals>,
    private readonly probeParts: ProbeParts,
  ) {}

  current(): Signals {
    return this.signals;
  }

  demand(keys: ReadonlySet<string>, resting: ReadonlyMap<string, number> = new Map()): void {
    const before = this.demanded;
    const rested = this.resting;
    const standing = this.standing.filter((key) => !keys.has(key) || resting.has(key));
    this.demanded = standing.length ? new Set([...keys, ...standing]) : keys;
    this.resting = standing.length
      ? new Map([...resting, ...standing.map((key) => [key, 0] as const)])
      : resting;
    for (const key of before) if (!this.demanded.has(key)) this.drop(key);
    for (const key of this.demanded) {
      const isNew = !before.has(key);
      if (!isNew && rested.get(key) === this.resting.get(key)) continue;
      const channel = this.channel(key);
      if (!this.resting.has(key)) channel.calmReads = 0;
      const isUsable = isNew
        ? this.isFresh(key)
        : this.resting.has(key) || this.isFresh(key, channel.reader?.pollMs);
      if (!isUsable) this.check(key);
      else if (!channel.reading) this.pollLater(key);
    }
  }

  isCurrent(key: string): boolean {
    const channel = this.channels.get(key);
    return (
      channel !== undefined &&
      channel.readAt > -Infinity &&
      (channel.reader?.live === true || this.demanded.has(key))
    );
  }

  /** Signals that triggers wait for, whether or not a job is due. They count from the engine's next turn. */
  keepFresh(keys: string[]): void {
    this.standing = keys;
  }

  /** Reads those of `keys` that are not fresh. */
  async refresh(keys: string[]): Promise<void> {
    await Promise.all([...new Set(keys)].filter((key) => !this.isFresh(key)).map((key) => this.read(key)));
  }

  /** After a sleep, nothing that was read before it can be trusted to start a job. */
  reread(): void {
    for (const [key, channel] of this.channels) {
      [channel.readAt, channel.calmReads] = [-Infinity, 0];
      if (this.demanded.has(key) || channel.reader?.live) this.check(key);
    }
  }

  onSleep(listener: (asleep: boolean) => void): void {
    if (this.desktop) this.desktop.onSleep(listener);
    else void (this.platform ??= this.load(this.desktop)).then((platform) => platform.onSleep?.(listener));
  }

  sources(): Record<'power' | 'network' | 'idle', string> {
    const sourceOf = (key: string) => this.channels.get(key)?.reader?.source ?? 'none';
    return { power: sourceOf('power'), network: sourceOf('network'), idle: sourceOf('idle') };
  }

  close(): void {
    this.closed = true;
    for (const { cancelPoll, reader } of this.channels.values()) {
      cancelPoll?.();
      reader?.close?.();
    }
    void this.platform?.then((platform) => platform.close?.());
  }

  private channel(key: string): Channel {
    const channel = this.channels.get(key) ?? { readAt: -Infinity, again: false, calmReads: 0 };
    this.channels.set(key, channel);
    return channel;
  }

  private isFresh(key: string, withinMs = FRESH_MS): boolean {
    const { reader, readAt } = this.channel(key);
    return readAt > -Infinity && (reader?.live === true || performance.now() - readAt < withinMs);
  }

  private drop(key: string): void {
    this.channel(key).cancelPoll?.();
    this.channel(key).calmReads = 0;
    if (key in UNKNOWN || this.channel(key).reading) return;
    this.channel(key).reader?.close?.();
    this.channels.delete(key);
    const { [key]: _stale, ...probes } = this.signals.probes;
    this.signals = { ...this.signals, probes };
  }

  /** Reads, and holds back the jobs that need it until then. */
  private check(key: string): void {
    if (!this.signals.checking.includes(key))
      this.signals = { ...this.signals, checking: [...this.signals.checking, key] };
    void this.read(key);
  }

  private pollLater(key: string): void {
    const channel = this.channel(key);
    channel.cancelPoll?.();
    const { reader, readAt, calmReads } = channel;
    if (this.closed || !this.demanded.has(key) || reader?.live) return;
    const { ms, isExact } = pauseOf({
      pollMs: reader?.pollMs ?? READ_TIMEOUT_MS,
      slowPollMs: reader?.slowPollMs,
      restMs: this.resting.get(key),
      calmReads,
    });
    const read = () => void this.read(key);
    const left = readAt + ms - performance.now();
    if (isExact) {
      const timer = setTimeout(read, Math.max(0, left));
      channel.cancelPoll = () => clearTimeout(timer);
    } else channel.cancelPoll = atSharedMark(SHARED_POLL, left - SHARED_POLL / 2, read);
  }

  /** On another network, a host, a share or a VPN may be there that was not. */
  private stirProbes(): void {
    for (const key of this.demanded) if (!(key in UNKNOWN)) this.hear(key, this.channel(key));
  }

  private hear(key: string, channel: Channel, reading?: Reading): void {
    channel.calmReads = 0;
    if (reading) this.take(key, reading);
    if (channel.reading) channel.again = true;
    else if (!reading) void this.read(key);
  }

  private read(key: string): Promise<void> {
    const channel = this.channel(key);
    channel.cancelPoll?.();
    return (channel.reading ??= this.readOnce(key, channel).then((reading) => {
      channel.reading = undefined;
      if (channel.again) {
        channel.again = false;
        return this.read(key);
      }
      channel.readAt = performance.now();
      this.take(key, reading);
      if (this.closed) channel.reader?.close?.();
      this.pollLater(key);
      if (this.resting.has(key)) channel.calmReads += 1;
    }));
  }

  private async readOnce(key: string, channel: Channel): Promise<Reading> {
    let timer: NodeJS.Timeout | undefined;
    try {
      channel.reader ??= await this.open(key, channel);
      const timeout = new Promise<never>(
        (_resolve, reject) => (timer = setTimeout(reject, channel.reader?.timeoutMs ?? READ_TIMEOUT_MS)),
      );
      return await Promise.race([channel.reader.read(), timeout]);
    } catch (error) {
      logError(`reading the signal ${key}`, error ?? 'there was no answer');
      return UNKNOWN[key] ?? { probes: { [key]: null } };
    } finally {
      clearTimeout(timer);
    }
  }

  private async open(key: string, channel: Channel): Promise<Reader> {
    const reader =
      key === 'power' || key === 'network' || key === 'idle'
        ? (await (this.platform ??= this.load(this.desktop)))[key]
        : await (await import('./probes.js')).probeReader(key, this.probeParts);
    reader.listen?.((reading) => this.closed || this.hear(key, channel, reading));
    return reader;
  }

  /** Idle time differs at each reading, which is no news while it is short of what anyone waits for. */
  private restsOn({ idleMs: before, checking }: Signals): boolean {
    const { idleMs } = this.signals;
    const restMs = this.resting.get('idle');
    if (
      !restMs ||
      before === null ||
      idleMs === null ||
      checking.includes('idle') ||
      idleMs >= before + restMs
    )
      return false;
    this.resting = new Map(this.resting).set('idle', before + restMs - idleMs);
    return true;
  }

  private take(key: string, reading: Reading): void {
    const before = this.signals;
    const probes = { ...before.probes, ...reading.probes };
    this.signals = {
      ...before,
      ...reading,
      probes,
      checking: before.checking.filter((other) => other !== key),
    };
    if (this.closed || sameData(before, this.signals) || (key === 'idle' && this.restsOn(before))) return;
    const { online, networkName } = this.signals;
    if (online && before.online !== null && (!before.online || networkName !== before.networkName))
      this.stirProbes();
    this.onChange();
  }
}
