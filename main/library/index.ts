import type { Json, JsonObject } from '../base/data.js';
import { LullError } from '../base/errors.js';
import type { Progress } from '../catalog/tools/tool.js';
import type { Api, ApiEvent, Contract, JobRef } from '../contract/methods.js';
import type { JobDetail, JobView, RunView, SignalsView, Status } from '../contract/views.js';
import type { IfExists } from '../engine/edit/if-exists.js';
import type { JobFilter } from '../engine/life/job.js';
import type { RunResult, StopReason } from '../engine/life/run.js';
import type { JobState } from '../engine/life/state.js';
import type { JobSpec } from '../engine/spec.js';
import type { Script, ScriptContext, ScriptResult } from '../workers/script/api.js';
import { type EnqueueOptions, LullClient, type Target, connect } from './client.js';
import type { JobInput } from './job-input.js';

/* `import … from 'lull'` */

export { LullClient, connect } from './client.js';
export { LullError } from '../base/errors.js';

export type { Api, ApiEvent, Contract, JobRef, Selection } from '../contract/methods.js';
export type { JobDetail, JobView, RunView, SignalsView, Status } from '../contract/views.js';
export type { Json, JsonObject } from '../base/data.js';
export type { Progress } from '../catalog/tools/tool.js';
export type { IfExists } from '../engine/edit/if-exists.js';
export type { JobFilter } from '../engine/life/job.js';
export type { RunResult, StopReason } from '../engine/life/run.js';
export type { JobState } from '../engine/life/state.js';
export type { JobSpec } from '../engine/spec.js';
export type { Script, ScriptContext, ScriptResult } from '../workers/script/api.js';
export type { EnqueueOptions, Target } from './client.js';
export type { JobInput } from './job-input.js';
