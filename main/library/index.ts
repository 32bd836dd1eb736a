/* `import … from 'lull'` */

export { LullClient, connect } from './client.js';
export { LullError } from '../base/errors.js';

export type { Api, ApiEvent, Contract, JobRef, Selection } from '../contract/methods.js';
export type { JobDetail, JobView, RunView, SignalsView, Status } from '../contract/views.js';
export type { Json, JsonObject } from '../base/data.js';
export type { Progress } from '../catalog/tools/tool.js';
export type { IfExists } from '../engine/index.js';
export type { JobFilter } from '../engine/index.js';
export type { RunResult, StopReason } from '../engine/index.js';
export type { JobState } from '../engine/index.js';
export type { JobSpec } from '../engine/index.js';
export type { Script, ScriptContext, ScriptResult } from '../kinds/script/worker/api.js';
export type { EnqueueOptions, Target } from './client.js';
export type { JobInput } from './job-input.js';
