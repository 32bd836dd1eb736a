import type { AlertEvent } from '../../catalog/alerts.js';

/* What has yet to be told. It is stored with the commit that causes it; what delivers it is outside the engine. */

export interface Alert {
  kind: 'alert';
  event: AlertEvent | 'report' | 'test';
  job: string;
  runId: number;
  at: number;
  message: string;
  /** The message with what the job printed in it, for a channel that may have that. */
  quoting?: string;
  /** The failure is one of many, between successes. */
  isFlapping?: boolean;
  /** It tells of this channel's trouble, and not of a job. */
  channel?: string;
}

export interface Ping {
  kind: 'ping';
  event: 'start' | 'succeeded' | 'failed';
  /** The heartbeat has none. */
  job?: string;
  at: number;
  method?: 'GET' | 'POST';
}

/** For the desktop, which knows its other fields. It replaces the one with the same key. */
interface StoredNotice {
  kind: 'notice';
  key: string;
  at: number;
}

export type OutboxMessage = Alert | Ping | StoredNotice;
type Kind = OutboxMessage['kind'];

export type Waiting<K extends Kind = Kind> = Extract<OutboxMessage, { kind: K }> & { id: number };
export type Undeliverable<K extends Kind = Kind> = Waiting<K> & { to: string; refusal: string };

/** What waits for one receiver: the desktop, a channel by its name, or a monitor by its address. */
export interface OutboxQueue<K extends Kind = Kind> {
  kind: K;
  to: string;
}

/** How the tries at a receiver have gone. One that is well has no record. */
export interface ReceiverRecord {
  /** How many in a row have failed. */
  tries?: number;
  /** How many of those it has refused as a whole. */
  turnedAway?: number;
  /** Why the last did. */
  why?: string;
  /** How many messages in a row it has refused for their content. */
  refusals?: number;
  /** It is left alone until `until`. Unless that `isFirm`, a message after `lastId` or a start of Lull ends it too. */
  rest?: { until: number | null; lastId: number; isFirm?: boolean };
  /** Why nothing arrives, or not at every address. */
  trouble?: string;
  /** The other receivers have heard of that. */
  isTold?: boolean;
}

export interface Heartbeat {
  url: string;
  dueAt: number;
  /** Some of the jobs for which it was last marked as failed. */
  unwell: number[];
}

export interface OutboxTable {
  add(to: string, message: OutboxMessage): void;
  /** Those in which something waits. */
  queues(): (OutboxQueue & { lastId: number })[];
  count(queue: OutboxQueue): number;
  /** Oldest first. */
  waiting<K extends Kind>(queue: OutboxQueue<K>): Waiting<K>[];
  /** Those of the notices. */
  keys(): string[];
  withKey(key: string): Waiting | undefined;
  undeliverable<K extends Kind>(kind: K): Undeliverable<K>[];
  remove(ids: number[]): void;
  /** They wait no longer, and are kept to be shown. */
  setAside(queue: OutboxQueue, ids: number[], refusal: string): void;
  /** Removes those that were set aside. */
  dismiss(queue: OutboxQueue): void;
  clear(queue: OutboxQueue): void;
}
