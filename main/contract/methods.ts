import type { ErrorCode, FieldError } from '../base/errors.js';
import type { JobFilter } from '../engine/index.js';
import * as kinds from './kinds.js';
import type { Method } from './method.js';
import * as jobs from './methods/jobs.js';
import * as setup from './methods/setup.js';

/** One job: its id, or its name. Of a chain appended under one name, that is the first unfinished link. */
export type JobRef = number | string;

/** The jobs to act on. It must name some, or say `all`. A name or id that does not exist is an error. */
export type Selection = JobFilter & { all?: boolean };

/** An area is a group of methods whose handlers load together. */
type Areas = typeof jobs & typeof setup & typeof kinds;
export type Area = keyof Areas;
export type MethodOf<A extends Area> = { [K in Area]: keyof Areas[K] }[A] & MethodName;

/** The methods of all areas in one type. */
type Methods = { [A in Area]: (area: Areas[A]) => void }[Area] extends (area: infer All) => void
  ? All
  : never;

/** Everything that tray, window, CLI and library can ask for. The methods are defined in `methods/`, and by kinds. */
export type Contract = { [M in keyof Methods]: NonNullable<Methods[M]['types']> };

/** @internal */
export const METHODS = Object.fromEntries(
  Object.entries<Record<string, Method>>({ ...jobs, ...setup, ...kinds }).flatMap(([area, methods]) =>
    Object.entries(methods).map(([name, method]) => [name, { ...method, area }]),
  ),
) as Record<MethodName, Method & { area: Area }>;

export type MethodName = keyof Contract;
export type Params<M extends MethodName> = Contract[M]['params'];
export type Result<M extends MethodName> = Contract[M]['result'];

export type NewChannel = Params<'alerts.add'>;

/** Events say what to read again; they carry no state that could go stale. */
export type ApiEvent =
  /** Jobs were added, changed or removed. `ids` is null where there are many, or all reasons may differ. */
  | { type: 'jobs'; ids: number[] | null }
  | { type: 'log'; runId: number }
  | { type: 'signals' | 'status' | 'settings' | 'notices' }
  /** The owner changed, so events may have been missed. */
  | { type: 'reset' };

export interface Publisher {
  publish(event: ApiEvent): void;
}

/** An error, as it crosses the socket or IPC. */
export interface WireError {
  code: ErrorCode;
  message: string;
  problems: FieldError[];
}

export interface Api {
  call<M extends MethodName>(method: M, params: Params<M>): Promise<Result<M>>;
  /** Returns a function that unsubscribes. */
  subscribe(listener: (event: ApiEvent) => void): () => void;
}
