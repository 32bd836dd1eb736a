import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { plural } from '../../base/units.js';
import { searchPathOf } from '../../platform/environment.js';
import { type Scene, type Steps, runJob } from './scene.js';
import { Skipped, insist } from './step.js';

const READ_ONLY = 'read only.txt';
const NAMES = [READ_ONLY, 'Résumé [1].txt', path.join('inner', '東京.bin')];
const TOOLS = ['restic', 'borg'];

/** Writes each file anew, at another size. */
function writeOriginals(folder: string, bytes: number): string {
  for (const name of NAMES) {
    const file = path.join(folder, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.rmSync(file, { force: true });
    fs.writeFileSync(file, randomBytes(bytes), { mode: name === READ_ONLY ? 0o444 : 0o644 });
  }
  return folder;
}

function insistOnSame(originals: string, folder: string): void {
  for (const name of NAMES) {
    const file = path.join(folder, name);
    insist(fs.existsSync(file), `"${name}" is missing`);
    insist(fs.readFileSync(file).equals(fs.readFileSync(path.join(originals, name))), `"${name}" differs`);
  }
}

async function backupTool({ platform, site }: Scene): Promise<string> {
  const processes = await platform.processes();
  const search = searchPathOf(await processes.environment()) ?? '';
  const tool = TOOLS.find((name) => processes.findProgram(name, search, site.files));
  if (tool) return tool;
  const command = await platform.installCommand('restic');
  throw new Skipped(`restic is not installed${command ? `; install it with: ${command}` : ''}`);
}

async function needsBackup({ api }: Scene): Promise<void> {
  const { jobs } = await api.call('jobs.list', { names: ['backup'], states: ['succeeded'] });
  if (!jobs.length) throw new Skipped('no backup was made');
}

export const FILE_STEPS: Steps = {
  async copy(scene) {
    const from = path.join(scene.site.files, 'to copy');
    const to = path.join(scene.site.files, 'copied');
    for (const bytes of [1000, 200_000]) {
      writeOriginals(from, bytes);
      await runJob(scene, { name: 'copy', copy: { from, to } });
      insistOnSame(from, to);
    }
    return `${plural(NAMES.length, 'file')} were copied and then replaced, one of them read-only`;
  },

  async backup(scene) {
    const inside = (name: string) => path.join(scene.site.files, name);
    const tool = await backupTool(scene);
    const from = writeOriginals(inside('to save'), 200_000);
    await runJob(scene, {
      name: 'backup',
      backup: { from, to: inside('repository'), with: tool, password: crypto.randomUUID(), verify: 0 },
      // The tools would leave their caches in the user's home.
      env: { RESTIC_CACHE_DIR: inside('cache'), BORG_BASE_DIR: inside('cache') },
    });
    const { snapshots } = await scene.api.call('backups.snapshots', { source: { job: 'backup' } });
    insist(snapshots.length === 1, `the repository has ${plural(snapshots.length, 'snapshot')}`);
    return `${tool} made a repository and a snapshot`;
  },

  async proof(scene) {
    await needsBackup(scene);
    return (await scene.api.call('backups.verify', { job: 'backup' })).message;
  },

  async restore(scene) {
    await needsBackup(scene);
    const originals = path.join(scene.site.files, 'to save');
    const to = path.join(scene.site.files, 'restored');
    await scene.api.call('backups.restore', { source: { job: 'backup' }, paths: [originals], to });
    insistOnSame(originals, path.join(to, path.basename(originals)));
    return `${plural(NAMES.length, 'file')} came back as they were`;
  },
};
