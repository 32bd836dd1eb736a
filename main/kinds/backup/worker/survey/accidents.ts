import path from 'node:path';
import { type Accident, isOutOfReach } from '../../state.js';
import { isAtOrUnder } from '../trees/paths.js';
import { type TreeStore, withStore } from '../trees/store.js';
import { type Losses, type Sources, lossesOf } from './losses.js';
import type { System } from './survey.js';
import { type HomeLayout, homeLayout } from './zones.js';

/* Tells an accident from ordinary life. `docs/reference/accidents.md` has these rules in words. */

const NEARLY_ALL = 0.8;
/** Fewer files are no accident, but in a folder like Documents. */
const FEW = 20;
const MANY = 100;
const LEAST_PERSONAL = 5;
/** A folder with this part of a person's files or bytes is large. */
const LARGE_PART = 0.1;
/** An accident is over once no more than this part of its folder is still lost. */
const MENDED = 0.1;

/** What a backup's sources held: by a survey's tree, or else by a snapshot of the catalog. */
export type Picture = { file: string } & ({ tree: string } | { key: string; roots: string[] });

function sourcesOf(store: TreeStore, picture: Picture): Sources {
  if ('tree' in picture) return { store, roots: store.byName(picture) };
  const { root } = store.snapshot(picture.key);
  const nodes = picture.roots.flatMap((one) => {
    const node = store.find(root, one);
    return node ? [[one, node] as const] : [];
  });
  return { store, roots: new Map(nodes) };
}

/** Nothing for a folder that is in no source, or is left out. */
function filesIn({ store, roots }: Sources, folder: string): number | undefined {
  const [root] = [...roots.keys()]
    .filter((one) => isAtOrUnder(folder, one))
    .sort((a, b) => b.length - a.length);
  if (root === undefined) return undefined;
  let node = roots.get(root);
  for (const name of folder.slice(root.length).split('/').filter(Boolean)) {
    node = store.find(node, name);
    if (node?.kind === 'left-out') return undefined;
  }
  return node?.files ?? 0;
}

interface Rule {
  count(losses: Losses): number;
  /** Whether it has befallen most of the folder, however small that is. */
  hits(losses: Losses): boolean;
  isLarge(losses: Losses): boolean;
}

function rulesFor(sources: Losses[], { home, personal }: HomeLayout) {
  const total = (count: 'own' | 'bytes') => sources.reduce((sum, source) => sum + source[count], 0);
  const isPersonal = (losses: Losses) => personal.includes(losses.path);
  /** A whole folder of the home has gone, with any checkouts in it. */
  const isTopGone = ({ path: folder, isGone, isClone, lost, files }: Losses) =>
    isGone && !isClone && path.posix.dirname(folder) === home && lost >= NEARLY_ALL * files && lost > 0;
  const vanished: Rule = {
    count: ({ lost }) => lost,
    hits: (losses) => isTopGone(losses) || (losses.gone > 0 && losses.gone >= NEARLY_ALL * losses.own),
    isLarge(losses) {
      const { gone, goneBytes, lost, isGone } = losses;
      if (isPersonal(losses) && (isGone || lost >= LEAST_PERSONAL)) return true;
      if (gone >= MANY || (isTopGone(losses) && lost >= FEW)) return true;
      return gone >= FEW && (gone >= LARGE_PART * total('own') || goneBytes >= LARGE_PART * total('bytes'));
    },
  };
  const rewritten: Rule = {
    count: (losses) => losses.rewritten,
    // Half is enough for what is unreadable now, since a run may come while it is under way.
    hits: (losses) => losses.garbled >= losses.files / 2 || losses.rewritten >= 0.9 * losses.files,
    isLarge: (losses) =>
      losses.rewritten >= FEW ||
      ((isPersonal(losses) || sources.includes(losses)) && losses.spoiled >= LEAST_PERSONAL),
  };
  return [
    ['folder-vanished', vanished],
    ['mass-change', rewritten],
  ] as const;
}

/** The folders to name: the largest that are hit, but never one that is hit only through one folder inside it. */
function foldersHit(losses: Losses, rule: Rule, home: string, isPart = false): Losses[] {
  if (!rule.count(losses)) return [];
  if (!rule.hits(losses) || !(isPart || rule.isLarge(losses)))
    return losses.inside.flatMap((inner) => foldersHit(inner, rule, home));
  const parts = losses.inside.filter((inner) => rule.count(inner) && rule.hits(inner));
  const covered = parts.reduce((sum, part) => sum + rule.count(part), 0);
  const isThroughOne = !losses.isGone && parts.length === 1 && covered >= 0.9 * rule.count(losses);
  if (!isThroughOne && !(losses.path === home && parts.length)) return [losses];
  return parts.flatMap((part) => foldersHit(part, rule, home, true));
}

function lossesAt(all: Losses[], folder: string): Losses | undefined {
  for (const losses of all.filter((one) => isAtOrUnder(folder, one.path))) {
    const found = losses.path === folder ? losses : lossesAt(losses.inside, folder);
    if (found) return found;
  }
  return undefined;
}

type Found = Omit<Accident, 'held'>;

export interface AccidentQuestion {
  before: Picture;
  after: Picture;
  /** The places of the mounts that were being saved, and are not mounted now. */
  away?: string[];
  unreadable?: string[];
  /** Given, it asks only what is left of those. */
  standing?: Accident[];
}

function answer(before: Sources, after: Sources, layout: HomeLayout, question: AccidentQuestion): Found[] {
  const awayWithFiles = (folders: string[]) =>
    folders.filter((folder) => (filesIn(after, folder) ?? Infinity) < (filesIn(before, folder) ?? 0) / 2);
  const outOfReach = (code: Accident['code'], folders: string[] = []) =>
    awayWithFiles(folders).map((folder): Found => ({
      code,
      folders: [folder],
      files: filesIn(before, folder) ?? 0,
    }));
  const unreached = [
    ...outOfReach('mount-away', question.away),
    ...outOfReach('folder-unreadable', question.unreadable).filter(({ files }) => files >= FEW),
  ];
  const sources = lossesOf(
    before,
    after,
    layout,
    unreached.flatMap(({ folders }) => folders),
  );
  if (question.standing) {
    const isStillLost = (folder: string) => {
      const losses = lossesAt(sources, folder);
      return losses !== undefined && losses.lost + losses.rewritten > MENDED * losses.files;
    };
    return question.standing.map((accident) => {
      const { folders } = accident;
      return {
        ...accident,
        folders: isOutOfReach(accident) ? awayWithFiles(folders) : folders.filter(isStillLost),
      };
    });
  }
  const found = rulesFor(sources, layout).map(([code, rule]): Found => {
    const hit = sources.flatMap((source) => foldersHit(source, rule, layout.home));
    return {
      code,
      folders: hit.sort((one, other) => rule.count(other) - rule.count(one)).map((one) => one.path),
      files: hit.reduce((sum, one) => sum + rule.count(one), 0),
      isOfSource: hit.some((one) => sources.includes(one)) || undefined,
    };
  });
  return [...found, ...unreached].filter(({ folders }) => folders.length);
}

/** Gives the new accidents. With `standing`, it gives those in their order, each with the folders that are still lost. */
export const accidentFinder =
  (system: System) =>
  async (question: AccidentQuestion): Promise<Found[]> => {
    const layout = await homeLayout(system);
    return withStore(question.before.file, (old) =>
      withStore(question.after.file, (now) =>
        answer(sourcesOf(old, question.before), sourcesOf(now, question.after), layout, question),
      ),
    );
  };

export const hasTree = ({ file, tree }: { file: string; tree: string }): boolean =>
  withStore(file, (store) => store.has(tree));
