import type { KindApi } from '../../../api/kind.js';
import { conversionOf } from '../recipes/conversion.js';
import { passwordsOf } from './passwords.js';
import { sameDiskWarnings } from './same-disk.js';
import { withheldWarnings } from './withheld.js';

export const backupApi: KindApi = {
  warnings: async (parts, specs) => [
    ...(await sameDiskWarnings(parts, specs)),
    ...(await withheldWarnings(parts, specs)),
  ],
  // Adding or showing a job has no use for the code that reads repositories.
  prepareRecipe: async (parts, order) => (await import('./found.js')).prepareRecipe(parts, order),
  async freshestOf(parts, { id, spec }) {
    if (typeof spec.backup?.to !== 'object') return undefined;
    const [{ inReach }, { findBackups }] = await Promise.all([import('./reach.js'), import('./work.js')]);
    return (await inReach(parts, findBackups(parts.store, { job: id })))[0]?.destination;
  },
  passwords: passwordsOf,
  detailFields: ({ spec }) => ({ convertible: conversionOf(spec) !== undefined }),
};
