import type { Command } from 'commander';

type Definition = { default: (command: Command) => void };

/** Every command, in the order of `lull --help`. */
export const COMMANDS: Record<string, [summary: string, load: () => Promise<Definition>]> = {
  add: ['add a job', () => import('./commands/add.js')],
  apply: ['add or update the jobs of a file', () => import('./commands/apply.js')],
  ls: ['list jobs', () => import('./commands/ls.js')],
  show: ['show one job', () => import('./commands/show.js')],
  why: ['say why a job is not running', () => import('./commands/why.js')],
  run: ['run a job now', () => import('./commands/run.js')],
  wait: ["wait for a job's result", () => import('./commands/wait.js')],
  cancel: ['stop jobs, and all that wait for them', () => import('./commands/cancel.js')],
  pause: ['keep jobs from starting', () => import('./commands/pause.js')],
  resume: ['let paused jobs start again', () => import('./commands/resume.js')],
  snooze: ["move a job's next run", () => import('./commands/snooze.js')],
  rm: ['remove jobs with their history', () => import('./commands/rm.js')],
  prune: ['remove finished jobs and old history', () => import('./commands/prune.js')],
  export: ['print jobs as a job file', () => import('./commands/export.js')],
  import: ['bring in the jobs of another scheduler, paused', () => import('./commands/import.js')],
  history: ["list a job's past runs", () => import('./commands/history.js')],
  logs: ["print a run's output", () => import('./commands/logs.js')],
  emit: ['fire the jobs that wait for an event', () => import('./commands/emit.js')],
  signals: ['show or override power, network and idle', () => import('./commands/signals.js')],
  settings: ['show or change settings', () => import('./commands/settings.js')],
  secret: ['set, list or remove secrets', () => import('./commands/secret.js')],
  simulate: ['play jobs against a timeline, on a virtual clock', () => import('./commands/simulate.js')],
  serve: ['run jobs without a desktop, until stopped', () => import('./commands/serve.js')],
  'run-due': ['run the jobs that are due, and exit', () => import('./commands/run-due.js')],
  os: ['let the OS wake Lull, or start it at login', () => import('./commands/os.js')],
  doctor: ['check the set-up, and say how to fix it', () => import('./commands/doctor.js')],
};
