import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { Command } from 'commander';
import { LullError, badInput } from '../../base/errors.js';
import { expandHome, packagePath, resolveUserPath } from '../../base/paths.js';
import {
  type JobSpec,
  type WorkSpec,
  allDestinationsOf,
  destinationNamed,
  worksOf,
} from '../../engine/index.js';
import { resolvePaths } from '../../host/home.js';
import { kindOf, traitsOf, valueOfWork } from '../../kinds/index.js';
import { currentPlatform } from '../../platform/current.js';
import { type Environment, searchPathOf } from '../../platform/environment.js';
import type { Launch } from '../../platform/processes.js';
import { credentialsIn } from '../../secrets/credentials.js';
import { Redactor } from '../../secrets/redactor.js';
import { fillWork, namesInWork } from '../../secrets/references.js';
import { SecretStore } from '../../secrets/store.js';
import { withDrivesFollowed } from '../../signals/drives.js';
import { variablesOfWork } from '../../workers/process/environment.js';
import { explainStart } from '../../workers/process/start-check.js';
import { api, examples } from '../context.js';
import { type JsonOption, respond, warn } from '../output.js';

/** It starts from the environment of the Lull that runs the job, and not from this terminal's. */
async function environmentOf(base: Environment, name: string, spec: WorkSpec, cwd: string) {
  const kind = traitsOf(spec);
  const written = { env: spec.env, ...(kind.toolVariables && { [kindOf(spec)]: valueOfWork(spec) }) };
  const secrets = await new SecretStore(resolvePaths().home, currentPlatform).require(namesInWork(written));
  const filled = await withDrivesFollowed(
    { ...spec, ...fillWork(written, secrets) },
    await currentPlatform.probes(),
    resolvePaths().home,
  );
  const own = await variablesOfWork(filled, base);
  const value = kind.anchor?.(valueOfWork(filled), (file) => resolveUserPath(file, spec.cwd));
  const around = {
    computer: await currentPlatform.machineId(),
    env: own.env,
    resources: packagePath('resources'),
  };
  const ofTool = kind.toolVariables?.(value, around) ?? {};
  own.notes.forEach(warn);
  // Windows spells it `Path`, and must not get both.
  const inherited = Object.entries(base).filter(([name]) => name !== 'Path' || !searchPathOf(own.env));
  const env: Environment = {
    ...Object.fromEntries(inherited),
    PWD: cwd,
    ...own.env,
    ...ofTool,
    LULL_JOB: name,
    LULL_ATTEMPT: '1',
  };
  return { env, hidden: [...secrets.values(), ...own.credentials, ...credentialsIn(ofTool)] };
}

/** The job's own work, unless a step is named, or only one of its steps has a tool to reach. */
function workOf(spec: JobSpec, step: string | undefined): WorkSpec {
  const works = worksOf(spec);
  const withTool = works.filter(({ work }) => traitsOf(work).toolVariables);
  if (step === undefined) return spec.steps && withTool.length === 1 ? (withTool[0]?.work ?? spec) : spec;
  const named = works.find((one) => one.step === step);
  if (!named) throw badInput(`"${spec.name}" has no step or hook "${step}"`);
  return named.work;
}

/** Of several destinations, it is the one that is named, or else the one that reading would take. */
function atDestination(work: WorkSpec, named: string | undefined, freshest: string | null): WorkSpec {
  if (named !== undefined) return destinationNamed(work, named).spec;
  const all = allDestinationsOf(work);
  const usual = all.find(({ name }) => name === freshest) ?? all[0];
  if (usual && all.length > 1)
    warn(`this is for the destination "${usual.name}"; --destination picks another`);
  return usual?.spec ?? work;
}

async function launchOf(words: string[], spec: WorkSpec, env: Environment): Promise<Launch> {
  const processes = await currentPlatform.processes();
  const shell = spec.shell && [spec.shell].flat().map(expandHome);
  const launch = processes.launchOf(words.length > 1 ? words : (words[0] ?? ''), shell, {
    cwd: spec.cwd,
    env,
  });
  return words.length
    ? launch
    : {
        file: launch.file,
        args: [shell ?? []]
          .flat()
          .slice(1)
          .filter((word) => word !== '-c'),
      };
}

/** Gives the exit code, as a shell would. */
async function runAtTerminal(
  { file, args, verbatim }: Launch,
  cwd: string,
  env: Environment,
): Promise<number> {
  const child = spawn(file, args, { cwd, env, stdio: 'inherit', windowsVerbatimArguments: verbatim });
  // The terminal sends Ctrl-C to the child as well, which decides what it means.
  process.on('SIGINT', () => undefined);
  for (const signal of ['SIGTERM', 'SIGHUP'] as const) process.on(signal, () => child.kill(signal));
  const [code, signal] = (await once(child, 'exit').catch((error: unknown) => {
    throw new LullError('failed', explainStart(error, { file, cwd, search: searchPathOf(env) ?? '' }));
  })) as [number | null, NodeJS.Signals];
  return code ?? 128 + os.constants.signals[signal];
}

export default function exec(command: Command): void {
  command
    .argument('<name>')
    .argument('[command...]', 'after --: a program and its arguments, or one string for the shell')
    .option('--step <name>', 'as for this step or hook')
    .option('--destination <name>', 'for this destination of a backup');
  examples(
    command,
    'lull exec report',
    'lull exec report -- which python',
    'lull exec photos -- restic snapshots',
    'lull exec report --json',
  ).action(
    async (name: string, words: string[], options: JsonOption & { step?: string; destination?: string }) => {
      if (options.json && words.length)
        throw badInput('--json prints the environment, and goes with no command');
      const { id, definition, input } = await api().call('jobs.get', { job: name });
      const { environment, freshest } = await api().call('jobs.environment', { job: id });
      const spec = atDestination(workOf(definition, options.step), options.destination, freshest);
      const cwd = resolveUserPath(spec.cwd ?? '~');
      const { env, hidden } = await environmentOf(environment, definition.name, spec, cwd);
      if (options.json) {
        const redactor = new Redactor();
        for (const value of hidden) redactor.hide(value);
        return respond(options, { cwd, env: redactor.data(env) }, () => []);
      }
      const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'lull-exec-'));
      const files = {
        LULL_INPUT: path.join(scratch, 'in.json'),
        LULL_OUTPUT: path.join(scratch, 'out.json'),
      };
      const { TERM } = process.env;
      try {
        fs.writeFileSync(files.LULL_INPUT, JSON.stringify(input ?? {}));
        const launch = await launchOf(words, spec, env);
        process.exitCode = await runAtTerminal(launch, cwd, {
          ...env,
          ...files,
          ...(TERM && !words.length && { TERM }),
        });
      } finally {
        fs.rmSync(scratch, { recursive: true, force: true });
      }
    },
  );
}
