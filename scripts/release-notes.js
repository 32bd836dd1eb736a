// `node scripts/release-notes.js TAG`: prints that version's section of the changelog, if this checkout is that version.
import fs from 'node:fs';
import path from 'node:path';

const read = (file) => fs.readFileSync(path.join(import.meta.dirname, '..', file), 'utf8');

function refuse(why) {
  console.error(why);
  process.exit(1);
}

const tag = process.argv[2];
const { version } = JSON.parse(read('package.json'));
if (tag !== `v${version}`) refuse(`The tag is ${tag}, but package.json has the version ${version}.`);

const section = read('CHANGELOG.md')
  .split(/^## /m)
  .find((text) => text.startsWith(`${version}\n`));
if (!section) refuse(`CHANGELOG.md has no section for ${version}.`);

// A release's page is not in the checkout, where the links lead.
const { GITHUB_SERVER_URL: server, GITHUB_REPOSITORY: repository } = process.env;
const base = repository ? `${server}/${repository}/blob/${tag}/` : '';
console.log(section.slice(version.length).trim().replaceAll('](docs/', `](${base}docs/`));
