/* What other schedulers call Lull's keys. Their nearest spelling would mislead: `run` is not `cron`. */

const ADVICE: Record<string, string> = {
  'schedule, schedules, crontab, cronexpression': 'Lull calls it "cron"; or say it in words with "when"',
  'interval, period, frequency, repeat, startinterval, onunitactivesec': 'Lull calls it "every"',
  'run, cmd, exec, execute, execstart, program, programarguments, action, task, entrypoint':
    'Lull calls it "command"',
  'args, arguments': 'put them in "command", as a list after the program',
  'oncalendar, startcalendarinterval': 'Lull calls it "calendar"',
  'time, date, runat, times': 'Lull calls it "at"',
  'day, weekday, weekdays': 'Lull calls it "days"',
  'start, startdate, starts, notbefore': 'Lull calls it "from"',
  'end, enddate, ends, expires': 'Lull calls it "until"',
  'tz, zone': 'Lull calls it "timezone"',
  'randomizeddelaysec, randomdelay, splay': 'Lull calls it "jitter"',
  'dir, directory, workdir, workingdir, workingdirectory, chdir': 'Lull calls it "cwd"',
  'environment, environmentvariables, variables, vars': 'Lull calls it "env"',
  'dependson, depends, dependencies, requires': 'Lull calls it "after"',
  'conditions, constraints, if': 'Lull calls it "needs"',
  'trigger, triggers, watchpaths, runatload': 'Lull calls it "on"',
  'retries, maxretries, attempts, restart': 'Lull calls it "retry"',
  'timeoutminutes, timelimit, timeoutsec': 'Lull calls it "timeout"',
  'persistent, catchup': 'Lull calls it "missed"',
  'enabled, disabled, suspend, active': 'Lull has "paused"',
  'label, id, title': 'Lull calls it "name"',
  'only, foreach': 'only a job of a job file takes it',
  'environmentfile, dotenv': 'Lull calls it "envFile"',
  'hostname, os, conditionhost': 'it goes under "only"',
  'description, comment': 'write it as a comment, after #',
  'power, network, battery, wifi, idle, mounted': 'it goes under "needs"',
};

/** By key, in lower case and without `-` or `_`. */
export const FOREIGN_KEYS = new Map(
  Object.entries(ADVICE).flatMap(([keys, advice]) => keys.split(', ').map((key) => [key, advice] as const)),
);
