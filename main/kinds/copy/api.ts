import type { KindApi } from '../../api/kind.js';
import { resolveUserPath } from '../../base/paths.js';
import { worksOf } from '../../engine/index.js';
import type { OtherCopies } from './recipes.js';

export const copyApi: KindApi = {
  prepareRecipe({ store }) {
    const works = store.jobs.list({}).flatMap(({ spec }) => worksOf(spec));
    const copies = works.flatMap(({ work: { copy, cwd } }) =>
      copy ? { from: resolveUserPath(copy.from, cwd), to: resolveUserPath(copy.to, cwd) } : [],
    );
    return { known: { copies } satisfies OtherCopies };
  },
};
