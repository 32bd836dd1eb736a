// A script worker. In a job file: { name: count, script: ./count-files.ts, input: { folder: /some/folder }, every: 1h }
import { readdir } from 'node:fs/promises';
import type { ScriptContext } from 'lull';

export default async function countFiles(job: ScriptContext<{ folder: string }, { last?: number }>) {
  job.setProgress(0.5, `Reading ${job.input.folder}`);
  const files = await readdir(job.input.folder).catch(() => null);
  if (!files) return job.retry('the folder is not there yet');

  const added = files.length - (job.state.last ?? 0);
  job.state.last = files.length;
  job.log.info(`${files.length} files, ${added} of them new`);
  return job.success({ files: files.length, added });
}
