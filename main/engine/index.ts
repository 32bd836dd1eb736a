/* The engine's front door. The build takes from it only what each importer uses. */

// The engine, and what it is handed
export { type EngineEvent, Engine } from './engine.js';
export type { Clock, EngineSettings, SignalSource, Task, Workers } from './ports.js';
export type {
  Condition,
  CookieTable,
  EdgeTable,
  HabitTable,
  JobData,
  JobTable,
  ListingTable,
  MessageTable,
  Meta,
  NewsTable,
  ShellVariableTable,
  Page,
  Place,
  Query,
  QueueIndex,
  RunTable,
  StagedTable,
  Store,
  Wait,
  WaitTable,
  WorkStateTable,
} from './tables.js';
export type { Effect, Standing, Turn } from './turn.js';

// A job and its runs
export { type GeneralAction, type GeneralRemedy, withActions } from './life/actions.js';
export { boundsOf } from './life/calendar.js';
export { insertJob } from './life/change.js';
export { repeats } from './life/graph.js';
export { refusalOf, waitingMessages } from './life/inbox.js';
export {
  type Edge,
  type Job,
  type JobFilter,
  agendaOf,
  isActive,
  isFinished,
  isRetired,
  readyOf,
  roundOf,
} from './life/job.js';
export { faultOfSource, linkOf, linkWarnings, linksOf, refuseRetired } from './life/linked.js';
export { isItem } from './life/queue-items.js';
export { describeCycle, sortParentsFirst } from './life/order.js';
export { type Gate, branchesAt, conditionsOf } from './life/place.js';
export {
  type Cause,
  type NewsItem,
  type Outcome,
  type ProcessMark,
  type Run,
  type RunResult,
  type RunUsage,
  type StopReason,
  type WaitCause,
  type Waited,
  outcomeOfError,
  withWarnings,
} from './life/run.js';
export { type Incoming, type LinkFault, type Source, isSameFile, pathsOf } from './life/source.js';
export {
  type Health,
  type JobState,
  HEALTHS,
  JOB_STATES,
  UNFINISHED_STATES,
  UNWELL,
  isFinal,
  publicState,
  withoutAttempt,
} from './life/state.js';
export {
  firstOccurrence,
  givesWayAt,
  isBusy,
  nextRunOf,
  nextWindow,
  occurrenceAfter,
  snoozedUntilOf,
  upcoming,
} from './life/timing.js';
export { WAITS } from './life/wait-words.js';
export { Freezer } from './run/freezer.js';
export { pauseLimitOf, toolPauseLimitOf } from './run/grace.js';
export { type OperationOrder, detachedTask } from './run/operations.js';
export { timeRemaining, usualLength } from './run/usual-length.js';
export {
  type HookName,
  type JobSpec,
  type NamedWork,
  type RetrySpec,
  type StepSpec,
  type WorkSpec,
  HOOK_NAMES,
  ITEM_VARIABLE,
  hasOwnEnvironment,
  hasOwnSchedule,
  isByCalendar,
  keptRuns,
  monthsOf,
  periodOf,
  recurs,
  withinJob,
  worksOf,
} from './spec.js';

// Changes, each made inside `Engine.submit`
export { type Added, type EnqueueOptions, enqueue, resolveParents } from './edit/add.js';
export { answer } from './edit/answer.js';
export {
  type AppliedFile,
  claimNames,
  jobsFrom,
  namedTwice,
  orphansOf,
  refuseLostParents,
} from './edit/apply.js';
export { SLICE, enqueueInSlices, finishBatch, goesInSlices } from './edit/batch.js';
export { cancel, cancelRun } from './edit/cancel.js';
export { refuseCycles } from './edit/cycles.js';
export { definitionOf, exportable, withAncestors } from './edit/export.js';
export { type IfExists, POLICIES } from './edit/if-exists.js';
export {
  type Followed,
  type LinkReading,
  detach,
  digestOf,
  followLinks,
  link,
  reattach,
  unlink,
} from './edit/link.js';
export { pauseUnfinished, setPaused } from './edit/pause.js';
export { pinTimes } from './edit/pin.js';
export { pruneExpired, pruneNow } from './edit/prune.js';
export { MOVES, addItems, moveItem } from './edit/queue.js';
export { recordFailure, recordWarning } from './edit/record-failure.js';
export { removeJobs } from './edit/remove.js';
export { handOverWorkState } from './edit/renamed.js';
export { noteSecretChange, resolveProblem } from './edit/resolve.js';
export { retire } from './edit/retire.js';
export { heldBackAmong, runNow, runTogether } from './edit/run.js';
export { skipNext } from './edit/skip.js';
export { endSnooze, isShownReminder, postpone, snooze } from './edit/snooze.js';
export { TRIAL_SUFFIX, removeStartedTrials, startTrial } from './edit/trials.js';
export { emitEvent, trigger } from './edit/trigger.js';
export { type Removal, type RemovedEdge, reachedByCancel, removeUndoably, restore } from './edit/undo.js';
export { updateJob } from './edit/update.js';

// Health and problems
export { channelsIn, nextReport, setChannel } from './health/alerts.js';
export { isAnyCatchingUp } from './health/catching-up.js';
export { isFlapping } from './health/flapping.js';
export type {
  Alert,
  OutboxQueue,
  OutboxTable,
  Ping,
  ReceiverRecord,
  Undeliverable,
  Waiting,
} from './health/outbox.js';
export { type RatedProblem, mostPressingFirst, problemsOf } from './health/problems.js';
export { type Finder, firstFoundBy, foundBy, withProblems } from './health/record.js';
export { TROUBLES, hasFailed, overdueFrom, standingProblems, troubleOf } from './health/rule.js';
export { rateMigratedJobs, setLacks } from './health/tell.js';
export { noteUnread, withReadings } from './health/unread.js';

// What may start, and why not
export { keepsAwake, nextAlarm } from './dispatch/alarm.js';
export {
  type FullNeeds,
  type NeedCheck,
  checkNeeds,
  closedUntil,
  needsOf,
  prefersOf,
  signalKeys,
  usesNetwork,
  variablesOf,
} from './dispatch/needs.js';
export { nextStartOf, startsFrom, upcomingStarts } from './dispatch/next-start.js';
export { fireSystemTrigger, isListening, signalsOfTriggers } from './dispatch/observe.js';
export { checkGate, obstacleAt } from './dispatch/obstacle.js';
export {
  type Overrides,
  applyOverrides,
  nextOverrideEnd,
  overrideList,
  overridesOf,
  setOverrides,
} from './dispatch/overrides.js';
export { type Scene, awaitsScheduler, reasonOf, reasonOfDestination } from './dispatch/reason.js';

// Habits, and the clock
export type { Moves } from './clock/moves.js';
export { clockChangeOf, doubtedTime, lastWritten } from './clock/shift.js';
export { moveRunTimes, moveVerdictTimes } from './clock/stored-times.js';
export { adviceOn, starvationOf, starvationsOf } from './habits/advice.js';
export { type Habit, type Moment, signalsOf } from './habits/record.js';
export { isEverRead, nextTurningPoint, recordSince, spansOf, timeIn } from './habits/spans.js';
export {
  type JobDestination,
  allDestinationsOf,
  destinationNamed,
  destinationsOf,
  statusOf,
} from './destinations/list.js';
export { unservedOf } from './destinations/due.js';
export { allNeedsOf, ownNeedsOf } from './dispatch/needs.js';
export { parentsFirst } from './edit/add.js';
export type { FileLink } from './life/source.js';
