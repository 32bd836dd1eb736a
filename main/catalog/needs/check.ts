import { isObject } from '../../base/data.js';
import { type Need, type NeedyJob, RARE } from './need.js';

/** A check's command, with the folder, shell and variables of its job. */
export type CheckCall = Pick<NeedyJob, 'cwd' | 'shell' | 'env' | 'envFile' | 'addPath'> & { command: string };

export const callOfCheck = (target: string): CheckCall => JSON.parse(target) as CheckCall;

/** The probe gives `{passed, says}`. */
export const checkNeed: Need<string, { checks?: Record<string, boolean> }> = {
  schema: (f) => f.text,
  at: ({ cwd, shell, env, envFile, addPath }) => JSON.stringify({ cwd, shell, env, envFile, addPath }),
  signal: { target: (command, at) => JSON.stringify({ command, ...(JSON.parse(at || '{}') as object) }) },
  startOnly: true,
  isCostly: true,
  judge(command, _signals, probe) {
    const wants = `the check "${command.length > 60 ? `${command.slice(0, 59)}…` : command}" to pass`;
    if (!isObject(probe)) return [null, wants, ''];
    return [
      probe.passed === true,
      wants,
      typeof probe.says === 'string' ? probe.says : probe.passed ? 'it passes' : 'it fails',
    ];
  },
  guards: 'whether its check passes',
  lost: 'Its check failed',
  input: {
    flag: { usage: '--check <command>', help: 'this command exits 0' },
    control: {
      type: 'text',
      label: 'Check passes',
      look: 'code',
      hint: 'A command that must exit 0. Its last line says why not.',
    },
    fold: RARE,
  },
  told: {
    schema: (f) => ({ checks: f.mapOf(f.flag) }),
    probe: ({ checks }, target) => ({ passed: checks?.[callOfCheck(target).command] ?? true }),
  },
};
