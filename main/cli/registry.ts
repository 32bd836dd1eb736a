import { KIND_COMMANDS } from './kinds.js';
import type { Commands } from './program.js';

/** Every command, under its heading in `lull --help`. */
export const COMMAND_GROUPS: Record<string, Commands> = {
  'Start here': {
    new: ['add a job by answering a few questions', () => import('./commands/new.js')],
    open: ['start the tray app, and show its window', () => import('./commands/open.js')],
    status: ['sum up in one line, or as metrics', () => import('./commands/status.js')],
    ls: ['list jobs', () => import('./commands/ls.js')],
    why: ['say why a job is not running', () => import('./commands/why.js')],
    logs: ["print a run's output", () => import('./commands/logs.js')],
    doctor: ['check the set-up, and say how to fix it', () => import('./commands/doctor.js')],
  },
  'Add and change jobs': {
    add: ['add a job', () => import('./commands/add.js')],
    queue: ['run commands one after another', () => import('./commands/queue.js')],
    edit: ['change a job in your editor', () => import('./commands/edit.js')],
    rm: ['remove jobs with their history', () => import('./commands/rm.js')],
    secret: ['set, list or remove secrets', () => import('./commands/secret.js')],
    import: ['bring in the jobs of another scheduler, paused', () => import('./commands/import.js')],
    export: ['print jobs as a job file', () => import('./commands/export.js')],
  },
  'Run and hold jobs': {
    run: ['run a job now', () => import('./commands/run.js')],
    wait: ["wait for a job's result, or a queue's", () => import('./commands/wait.js')],
    cancel: ['stop jobs, and all that wait for them', () => import('./commands/cancel.js')],
    skip: ["drop a repeating job's next run", () => import('./commands/skip.js')],
    snooze: ["move a job's next run", () => import('./commands/snooze.js')],
    pause: ['keep jobs from starting', () => import('./commands/pause.js')],
    resume: ['let paused jobs start again', () => import('./commands/resume.js')],
    reply: ['answer a question that a job has asked', () => import('./commands/reply.js')],
    emit: ['fire the jobs that wait for an event', () => import('./commands/emit.js')],
  },
  'See how it went': {
    show: ['show one job', () => import('./commands/show.js')],
    history: ['list past runs, and why each was late', () => import('./commands/history.js')],
    report: ['sum up how the jobs did', () => import('./commands/report.js')],
    alerts: ['hear of failures on the phone, by mail or in a chat', () => import('./commands/alerts.js')],
    exec: ["open a shell in a job's environment", () => import('./commands/exec.js')],
  },
  'Keep jobs in files': {
    apply: ['add or update the jobs of files', () => import('./commands/apply.js')],
    diff: ['say how files differ from the jobs', () => import('./commands/diff.js')],
    link: ['keep the jobs to a file or folder', () => import('./commands/link.js')],
    unlink: ['stop keeping to a file', () => import('./commands/unlink.js')],
    simulate: ['play jobs against a timeline, on a virtual clock', () => import('./commands/simulate.js')],
  },
  ...KIND_COMMANDS,
  'Set Lull up': {
    settings: ['show or change settings', () => import('./commands/settings.js')],
    os: ['let the OS wake Lull, or start it at login', () => import('./commands/os.js')],
    signals: ['show or override power, network and idle', () => import('./commands/signals.js')],
    serve: ['run jobs without a desktop, until stopped', () => import('./commands/serve.js')],
    'run-due': ['run the jobs that are due, and exit', () => import('./commands/run-due.js')],
    prune: ['remove finished jobs and old history', () => import('./commands/prune.js')],
    completion: ['print the completions for a shell', () => import('./commands/completion.js')],
    man: ['print the manual page', () => import('./commands/man.js')],
  },
};

export const COMMANDS: Commands = Object.fromEntries(
  Object.values(COMMAND_GROUPS).flatMap((group) => Object.entries(group)),
);
