import { listed } from '../base/units.js';
import { toolCalledBy } from '../catalog/tools/index.js';
import type { Suggestion } from '../contract/imports.js';
import type { JobSpec } from '../engine/index.js';

/* What a backup that came from another scheduler would be better for. */

const BACKUP =
  /\b(restic|borg(matic)?|rsync|rclone|robocopy|duplicity|kopia|rsnapshot|rdiff-backup)\b|back-?up/i;
const REMOTE =
  /(^|[\s="'])((sftp|s3|b2|gs|azure|swift|rest|rclone|ssh|rsync):\S|([\w.-]+@)?[a-z][\w.-]+:(?!\d\d\b)[\w/~]|\\\\\w)/i;
const DISK = /(?<=^|[\s="'])(\/(?:run\/)?media\/[^/\s"']+\/[^/\s"']+|\/(?:mnt|Volumes|media)\/[^/\s"']+)/;

export function suggestionFor(job: JobSpec): Suggestion | undefined {
  const commands = (job.steps ?? [job]).flatMap(({ command }) => command ?? []);
  const repositories = Object.entries(job.env ?? {}).flatMap(([name, value]) =>
    /_REPO/.test(name) ? value : [],
  );
  if (!commands.length || ![job.name, ...commands].some((text) => BACKUP.test(text))) return undefined;
  // A word of a list is whole, and may hold spaces.
  const hidden = [
    ...(typeof job.command === 'string'
      ? [job.command.replace(/"[^"]*"|'[^']*'/g, (text) => text.replaceAll(' ', '\0'))]
      : commands.map((word) => (word.startsWith('/') ? word.replaceAll(' ', '\0') : word))),
    ...repositories.map((word) => word.replaceAll(' ', '\0')),
  ].join(' ');
  const { power, battery, network, wifi, mounted } = job.needs ?? {};
  const tool = job.tool ? undefined : toolCalledBy(job.command);
  const needs = {
    power: (power ?? battery) ? undefined : ('ac' as const),
    network:
      REMOTE.test(hidden) && !wifi && (network ?? 'any') === 'any' ? ('unmetered' as const) : undefined,
    mounted: mounted ? undefined : DISK.exec(hidden)?.[1]?.replaceAll('\0', ' '),
  };
  const words = [
    needs.power && 'wait for mains power',
    needs.network && 'stay off hotspots',
    needs.mounted && `wait for the disk at ${needs.mounted}`,
    tool && `read its exit codes as ${tool}'s`,
  ].filter((one) => one !== undefined);
  return words.length
    ? { keys: JSON.parse(JSON.stringify({ needs, tool })) as Suggestion['keys'], words: listed(words, 'and') }
    : undefined;
}
