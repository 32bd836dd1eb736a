import type { readTextFile, writeTextFile } from '../base/text-file.js';
import type { Applicable, readToApply } from '../jobs/sources.js';
import fs from 'node:fs/promises';
import path from 'node:path';
import { type BrowserWindow, type OpenDialogOptions, type SaveDialogOptions, dialog, shell } from 'electron';
import { LullError, messageOf } from '../base/errors.js';
import { loggedUnlessMissing } from '../base/own-log.js';
import type { ImportPreview } from '../contract/channels.js';
import { describeWork } from '../words/work.js';
import { type Findings, IMPORT_FORMATS, type ImportFormat } from '../contract/imports.js';
import type { Api } from '../contract/methods.js';
import { linkedFileAt } from '../jobs/linked-target.js';
import { callSubprocess } from '../platform/subprocess.js';
import { currentPlatform } from '../platform/current.js';
import { openPath } from './links.js';

declare module '../platform/subprocess.js' {
  interface SubprocessFunctions {
    readToApply: typeof readToApply;
    readTextFile: typeof readTextFile;
    writeTextFile: typeof writeTextFile;
    readForeign: (files: { format: ImportFormat; places: string[] }) => Promise<Findings>;
  }
}

const PREVIEWED = 200;
const JOB_FILES = [
  { name: 'Job files', extensions: ['yaml', 'yml', 'json'] },
  { name: 'All files', extensions: ['*'] },
];

/** All of the window's dealings with files. Each begins with a dialog in which the user picks the file. */
export class FileDialogs {
  private chosen: Applicable['request'] | undefined;
  /** Where the last dialog ended. From version 43 on, Electron would begin each in Downloads. */
  private folder: string | undefined;

  constructor(
    private readonly api: Api,
    private readonly window: () => BrowserWindow | undefined,
  ) {}

  choosePath(kind: 'file' | 'folder' | 'new-file'): Promise<string | null> {
    if (kind === 'new-file') return this.askToSave({});
    return this.askToOpen({ properties: [kind === 'folder' ? 'openDirectory' : 'openFile'] });
  }

  async chooseCrontab(): Promise<string | null> {
    const file = await this.askToOpen({ title: 'Import a crontab', properties: ['openFile'] });
    return file && callSubprocess('readTextFile', file);
  }

  async chooseForeign(format: ImportFormat, kind: 'file' | 'folder'): Promise<Findings | null> {
    const places = await this.askForMany({
      title: `Import ${IMPORT_FORMATS[format]}`,
      properties: [kind === 'file' ? 'openFile' : 'openDirectory', 'multiSelections', 'showHiddenFiles'],
    });
    return places.length ? callSubprocess('readForeign', { format, places }) : null;
  }

  async chooseJobFile(): Promise<ImportPreview | null> {
    const file = await this.askToOpen({
      title: 'Import a job file',
      properties: ['openFile'],
      filters: JOB_FILES,
    });
    if (!file) return null;
    const { request, warnings, leftOut } = await callSubprocess('readToApply', {
      places: [file],
      system: currentPlatform.name,
    });
    const { jobs } = request;
    const {
      jobs: planned,
      warnings: more,
      orphans = [],
    } = await this.api.call('jobs.add', { ...request, dryRun: true });
    const notes = [
      ...leftOut.map(({ name, reason }) => `"${name}" is left out: ${reason}`),
      ...orphans.map((name) => `"${name}" is no longer in this file, and stays as it is`),
    ];
    const changes = new Map(planned.map(({ name, change }) => [name, change]));
    this.chosen = request;
    return {
      file,
      count: jobs.length,
      warnings: [...warnings, ...more, ...notes].slice(0, PREVIEWED),
      jobs: jobs.slice(0, PREVIEWED).map((job) => ({
        name: job.name,
        work: describeWork(job),
        change: changes.get(job.name) ?? 'added',
      })),
    };
  }

  async applyJobFile(): Promise<number> {
    if (!this.chosen) throw new LullError('failed', 'choose a job file first');
    const { jobs } = await this.api.call('jobs.add', this.chosen);
    this.chosen = undefined;
    return jobs.length;
  }

  /** Opens a linked file in the user's editor. Another kind of file could start a program, so it is only shown. */
  async openLinked(file: string): Promise<void> {
    const { links } = await this.api.call('links.list', {});
    const isLinked = links.some((link) =>
      [link.path, ...link.files, ...link.faults.map((fault) => fault.file)].includes(file),
    );
    if (!isLinked) throw new LullError('failed', `${file} is not linked`);
    if (!/\.(ya?ml|json)$/i.test(file)) return shell.showItemInFolder(file);
    const failure = await openPath(file);
    if (failure) throw new LullError('failed', `cannot open ${file}: ${failure}`);
  }

  /** No ids means all jobs. */
  async exportJobs(ids: number[]): Promise<{ file: string; count: number } | null> {
    const file = await this.askToSave({ title: 'Export jobs', defaultPath: 'jobs.yaml', filters: JOB_FILES });
    if (!file) return null;
    const { jobs, yaml } = await this.api.call('jobs.export', { ids });
    const text = /\.json$/i.test(file) ? `${JSON.stringify({ jobs }, null, 2)}\n` : yaml;
    await callSubprocess('writeTextFile', { file, text }).catch((error: unknown) => {
      throw new LullError('failed', `cannot write ${file}: ${messageOf(error)}`);
    });
    return { file, count: jobs.length };
  }

  private async askToOpen(options: OpenDialogOptions): Promise<string | null> {
    return (await this.askForMany(options))[0] ?? null;
  }

  private async askForMany(options: OpenDialogOptions): Promise<string[]> {
    const window = this.window();
    const answer = window && (await dialog.showOpenDialog(window, { defaultPath: this.folder, ...options }));
    const files = answer && !answer.canceled ? answer.filePaths : [];
    if (files[0]) this.folder = path.dirname(files[0]);
    return files;
  }

  private async askToSave(options: SaveDialogOptions): Promise<string | null> {
    const window = this.window();
    const defaultPath = this.folder ? path.join(this.folder, options.defaultPath ?? '') : options.defaultPath;
    const answer = window && (await dialog.showSaveDialog(window, { ...options, defaultPath }));
    if (!answer || answer.canceled) return null;
    this.folder = path.dirname(answer.filePath);
    return (await this.mayWrite(window, answer.filePath)) ? answer.filePath : null;
  }

  private async mayWrite(window: BrowserWindow, file: string): Promise<boolean> {
    const existing = await fs
      .stat(file, { bigint: true })
      .catch(loggedUnlessMissing('finding where to save'));
    if (!existing) return true;
    if (await linkedFileAt(this.api, existing))
      throw new LullError(
        'failed',
        `${file} is a linked job file, and would lose its jobs; choose another name`,
      );
    // The other systems' dialogs have asked. GTK's does not, even with `showOverwriteConfirmation`.
    if (currentPlatform.name !== 'linux') return true;
    const { response } = await dialog.showMessageBox(window, {
      type: 'warning',
      message: `Replace "${path.basename(file)}"?`,
      detail: `${path.dirname(file)} already has a file of this name.`,
      buttons: ['Cancel', 'Replace'],
      defaultId: 0,
      cancelId: 0,
    });
    return response === 1;
  }
}
