/* `import … from 'lull'` */

export { LullClient, connect } from './client.js';
export { LullError } from '../engine/errors.js';

export type { Api, ApiEvent, Contract, JobRef, Selection } from '../api/contract.js';
export type { JobDetail, JobView, RunView, SignalsView, Status } from '../api/views.js';
export type { Json, JsonObject } from '../engine/data.js';
export type { IfExists } from '../engine/enqueue.js';
export type { JobFilter, JobState, Progress, RunResult, StopReason } from '../engine/job.js';
export type { JobSpec } from '../engine/spec.js';
export type { Script, ScriptContext, ScriptResult } from '../workers/script-api.js';
export type { EnqueueOptions, Target } from './client.js';
export type { JobInput } from './job-input.js';
