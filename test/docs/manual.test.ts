import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, sandbox } from '../support/sandbox.js';

const read = (file) => fs.readFileSync(path.join(ROOT, file), 'utf8');
const exists = (file) => fs.existsSync(path.join(ROOT, file));
const filesIn = (folder, pattern) =>
  fs
    .readdirSync(path.join(ROOT, folder), { recursive: true })
    .filter((name) => pattern.test(name))
    .map((name) => `${folder}/${name.replaceAll(path.sep, '/')}`);

const MANUAL = filesIn('docs', /\.md$/);
const PAGES = ['README.md', 'CONTRIBUTING.md', 'CHANGELOG.md', ...MANUAL];

const proseOf = (page) => read(page).replace(/^ *```[^]*?^ *```/gm, '');

/** The anchors that GitHub gives to a page's headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

/** A page's links and pictures inside the project, with `file` counted from its root. */
const linksOf = (page) =>
  [...proseOf(page).matchAll(/\]\(([^)\s]+)\)|<img src="([^"]+)"/g)]
    .map(([, link, picture]) => link ?? picture)
    .filter((target) => !/^\w+:/.test(target))
    .map((target) => {
      const [file, anchor] = target.split('#');
      return { target, anchor, file: file ? path.posix.join(path.posix.dirname(page), file) : page };
    });

test.each(PAGES)('each link of %s leads to a file and a heading', (page) => {
  const broken = linksOf(page).filter(
    ({ file, anchor }) => !exists(file) || (anchor && !anchorsOf(file).includes(anchor)),
  );
  expect(broken.map(({ target }) => target)).toEqual([]);
});

test('the README lists every page', () => {
  const listed = linksOf('README.md').map(({ file }) => file);
  expect(MANUAL.filter((page) => !listed.includes(page))).toEqual([]);
});

test('the npm package holds every page', () => {
  // npm adds the README by itself.
  const packed = ['README.md', ...JSON.parse(read('package.json')).files];
  expect(PAGES.filter((page) => !packed.includes(page.split('/')[0]))).toEqual([]);
});

test('each page that the code names exists', () => {
  const sources = ['main', 'renderer', 'scripts', 'bench', 'examples', 'test'].flatMap((folder) =>
    filesIn(folder, /\.(tsx?|c?js|yaml)$/),
  );
  const missing = sources.flatMap((source) =>
    (read(source).match(/\bdocs\/[\w/-]+\.md/g) ?? [])
      .filter((page) => !exists(page))
      .map((page) => `${source}: ${page}`),
  );
  expect(missing).toEqual([]);
});

test('the guides use only commands and flags that `lull` has', async () => {
  const lines = filesIn('docs/guides', /\.md$/).flatMap((page) => read(page).match(/^\$ lull .*/gm) ?? []);
  const flagsByCommand = new Map();
  for (const line of lines) {
    const [, , command, ...words] = line.split(' -- ')[0].split(' ');
    const flags = words.filter((word) => word.startsWith('--'));
    flagsByCommand.set(command, [...(flagsByCommand.get(command) ?? []), ...flags]);
  }
  expect(flagsByCommand.size).toBeGreaterThan(0);

  const box = sandbox();
  for (const [command, flags] of flagsByCommand) {
    const { stdout } = await box.lull('help', command, 'all');
    expect(stdout).toContain(`Usage: lull ${command}`);
    const known = stdout.match(/--[\w-]+/g);
    expect(
      flags.filter((flag) => !known.includes(flag)),
      `flags of lull ${command}`,
    ).toEqual([]);
  }
});
