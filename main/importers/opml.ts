import { badInput } from '../base/errors.js';
import { tidy } from '../base/text.js';
import { readXmlFile } from '../base/text-file.js';
import type { Findings } from '../contract/imports.js';
import { parseJob } from '../jobs/parse.js';
import { type Importer, faultOf } from './importer.js';
import { type XmlNode, parseXml } from './xml.js';

const MAX_NAME = 90;

function collect(outline: XmlNode, folders: string[], findings: Findings): void {
  const address = outline
    .attribute('xmlUrl')
    ?.replace(/^feed:(\/\/)?(https?:\/\/)?/i, (_all, _slashes, scheme = 'http://') => String(scheme));
  const title = tidy(outline.attribute('title') ?? outline.attribute('text') ?? '', MAX_NAME);
  for (const child of outline.children)
    collect(child, title && !address ? [...folders, title] : folders, findings);
  // One that names neither a kind nor a site is a folder, though it may be empty.
  const isFolder =
    outline.children.length > 0 ||
    !(
      outline.attribute('htmlUrl') ??
      outline.attribute('url') ??
      outline.attribute('type')?.replace(/^folder$/i, '')
    );
  if (outline.name !== 'outline' || (!address && isFolder)) return;
  try {
    if (!address) throw badInput('it has no feed address');
    // Someone else's list must not get one of the user's secrets sent anywhere.
    if (address.includes('${')) throw badInput('its address names a variable');
    const name = title || tidy(address.replace(/^\w+:\/\//, ''), MAX_NAME);
    const job = parseJob({ name, watch: address, every: '1h', tags: ['opml', ...folders], paused: true });
    if (!findings.found.some((other) => other.job.watch?.url === job.watch?.url))
      findings.found.push({ format: 'opml', job, warnings: [] });
  } catch (error) {
    findings.warnings.push(`"${title}" is skipped: ${faultOf(error)}`);
  }
}

/** A feed reader's subscriptions, as hourly watchers. Its folders become tags. */
export const opmlImporter: Importer = {
  owns: (name) => /\.opml$/i.test(name),
  async read(file) {
    const body = parseXml(await readXmlFile(file))
      .find(({ name }) => name === 'opml')
      ?.child('body');
    if (!body) throw badInput('it is not an OPML list of subscriptions');
    const findings: Findings = { found: [], warnings: [] };
    collect(body, [], findings);
    return findings;
  },
};
