import os from 'node:os';
import { describe, expect, test } from 'vitest';
import { DAY } from '../../main/base/units.js';
import { recordOf, withRepository, withoutRepository } from '../../main/kinds/backup/state.js';
import { selectionOf } from '../../main/kinds/backup/worker/choice.js';
import { History } from '../../main/kinds/backup/worker/history.js';

const ago = (days) => Date.now() - days * DAY;
const snapshot = (id, days, more) => ({
  id,
  run: id,
  at: ago(days),
  series: 'mine',
  job: 'docs',
  host: os.hostname(),
  roots: ['/home/ann/Documents'],
  ...more,
});
const oldestFirst = (...all) => all.sort((one, other) => one.at - other.at);
const ids = (snapshots) => snapshots.map(({ id }) => id);
const removedBy = (history, retain) =>
  [...history.plan(retain)].flatMap(([{ id }, rules]) => (rules.length ? [] : id));

describe('`retain`', () => {
  test('lets no small snapshot take the place of a sound one, nor one that a crash has left uncounted', () => {
    const all = [snapshot('a', 3), snapshot('b', 2, { doubt: 'small' }), snapshot('c', 1)];
    const history = new History(all, { made: ids(all), uncounted: ['c'] });
    expect([history.lastSound.id, removedBy(history, { last: 1 })]).toEqual(['a', ['b']]);
  });

  test('gives a snapshot from the future the place of no other, and removes nothing under a clock that is behind', () => {
    const all = oldestFirst(snapshot('a', 3), snapshot('b', 2), snapshot('ahead', -365), snapshot('c', 1));
    expect(removedBy(new History(all, { made: ['a', 'b', 'ahead', 'c'] }), { last: 2 })).toEqual(['a']);
    const later = [snapshot('now', 0), snapshot('a', -360), snapshot('b', -361)];
    expect(removedBy(new History(later, { made: ['a', 'b', 'now'] }), { last: 1 })).toEqual([]);
  });

  test('removes no more for a run under a clock that is a year ahead, and catches up after a real gap', () => {
    const all = [snapshot('a', 430), snapshot('b', 400), snapshot('c', 40)];
    expect(removedBy(new History(all, { made: ids(all) }), { monthly: 2 })).toEqual([]);
    all.push(snapshot('d', 0));
    expect(removedBy(new History(all, { made: ids(all) }), { monthly: 2 })).toEqual(['a', 'b']);
  });

  test('touches nothing that was made before the folder came to this computer, or by a clone of it', () => {
    const all = [snapshot('a', 3), snapshot('clone', 2), snapshot('b', 1)];
    const record = { series: 'mine', computer: 'old', made: ['a', 'b'] };
    expect(removedBy(new History(all, record, 'old'), { last: 1 })).toEqual(['a']);
    expect(removedBy(new History(all, record, undefined), { last: 1 })).toEqual(['a']);
    const moved = new History(all, record, 'new');
    expect([removedBy(moved, { last: 1 }), ids(moved.line), moved.record.series]).toEqual([
      [],
      ['a', 'b'],
      undefined,
    ]);
  });

  test("of what 0.2 has made, takes only this host's for its own", () => {
    const old = (id, days, more) => snapshot(id, days, { run: undefined, ...more });
    const all = [old('a', 4), old('twin', 3, { host: 'other' }), old('b', 2), old('crashed', 1)];
    const stored = { series: 'mine', repositories: { 'restic /r': { id: 'r', judgedUpTo: all[2].at } } };
    const history = new History(all, recordOf(stored, { with: 'restic', to: '/r' }), 'this');
    expect([ids(history.own), ids(history.uncounted), removedBy(history, { last: 1 })]).toEqual([
      ['a', 'b', 'crashed'],
      ['crashed'],
      ['a'],
    ]);
  });

  test('knows its own again in a repository that was given up and has come back', () => {
    const spec = { with: 'restic', to: '/r' };
    const givenUp = withoutRepository({ repositories: { 'restic /r': { id: 'one', made: ['a'] } } }, spec);
    expect(recordOf(givenUp, spec).id).toBeUndefined();
    const swapped = withoutRepository(withRepository(givenUp, spec, 'two'), spec);
    expect(recordOf(withRepository(swapped, spec, 'one'), spec)).toMatchObject({ id: 'one', made: ['a'] });
  });
});

describe('a restore', () => {
  const docs = [snapshot('d1', 9), snapshot('d2', 8)];
  const pictures = snapshot('p', 7, { series: 'pictures', job: 'pictures', roots: ['/home/ann/Pictures'] });
  const home = snapshot('home', 6, { series: 'home', job: 'all', roots: ['/home/ann'] });
  const newHome = snapshot('thin', 1, { series: 'new', job: 'all', roots: ['/Users/a'], doubt: 'small' });
  const byHand = (id, days, host) => snapshot(id, days, { series: undefined, run: undefined, host });
  const mine = { series: 'mine', made: ['d1', 'd2'] };

  test.each([
    ['takes the newest of the only backup', docs, {}, {}, 'd2'],
    ['offers each of two backups', [...docs, pictures], {}, {}, ['d2', 'p']],
    ['takes the backup that is named', [...docs, pictures], {}, { name: 'docs' }, 'd2'],
    ['offers all for a name that none has', docs, {}, { name: 'other' }, ['d2']],
    ['offers both that have one name', [home, newHome], {}, { name: 'all' }, ['home', 'thin']],
    [
      'tells apart what other programs made on two hosts',
      [byHand('x', 2, 'x'), byHand('y', 1, 'y')],
      {},
      {},
      ['x', 'y'],
    ],
    [
      'offers a small snapshot beside the last sound one',
      [...docs, snapshot('s', 1, { doubt: 'small' })],
      {},
      {},
      ['s', 'd2'],
    ],
    [
      'offers one from the future beside the newest other',
      [...docs, snapshot('f', -365)],
      {},
      {},
      ['f', 'd2'],
    ],
    [
      "takes a job's own, whatever else is there",
      [...docs, pictures],
      mine,
      { folders: ['/home/ann/Documents'] },
      'd2',
    ],
    [
      'takes the last that a job made, whatever its date',
      [...docs, snapshot('f', -365)],
      { made: ['d1', 'f', 'd2'] },
      {},
      'd2',
    ],
    [
      "offers a newer one of a job's series that it does not remember",
      [...docs, snapshot('d3', 1)],
      mine,
      {},
      ['d2', 'd3'],
    ],
    [
      'takes for a new job the only backup of such folders',
      [...docs, pictures],
      {},
      { folders: ['/Users/a/Documents'] },
      'd2',
    ],
    [
      "does not take other folders for a new job's",
      [pictures],
      {},
      { folders: ['/home/ann/Documents'] },
      ['p'],
    ],
    [
      "offers the old home beside a new user's thin one",
      [pictures, home, newHome],
      { made: ['thin'] },
      { folders: ['/Users/a'] },
      ['thin', 'home'],
    ],
  ])('%s', (_what, all, record, asked, expected) => {
    const { usual, choices } = selectionOf(new History(all, record), asked);
    expect(usual?.id ?? ids(choices)).toEqual(expected);
  });
});
