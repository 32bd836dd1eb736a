import { plural } from '../base/units.js';
import type { Notice } from '../contract/notices.js';
import { NAMED_IN_DIGEST } from './policy.js';

const kindOf = ({ isWarning, health, category }: Notice) =>
  isWarning ? 'warning' : health === 'unready' ? health : category;

const WORDS = {
  failure: 'failed',
  unready: 'cannot run',
  warning: 'with a warning',
  overdue: 'overdue',
  news: 'with news',
  success: 'succeeded',
};

/** Many notices as one. A job counts once, with its latest. */
export class Digest {
  private readonly notices = new Map<string, Notice>();

  add(notice: Notice): void {
    this.notices.set(notice.key, notice);
  }

  get size(): number {
    return this.notices.size;
  }

  get parts(): Notice[] {
    return [...this.notices.values()];
  }

  notice(): Omit<Notice, 'key'> {
    const all = this.parts;
    const groups = Object.entries(WORDS).map(([kind, words]) => ({
      words,
      notices: all.filter((one) => kindOf(one) === kind),
    }));
    const worstFirst = groups.flatMap(({ notices }) => notices);
    const lines = worstFirst
      .slice(0, NAMED_IN_DIGEST)
      .map(({ title, body, category }) =>
        category === 'news' ? `${title}: ${body.split('\n', 1).join()}` : title,
      );
    if (all.length > lines.length) lines.push(`and ${all.length - lines.length} more`);
    const counts = groups.flatMap(({ words, notices }) =>
      notices.length ? `${notices.length} ${words}` : [],
    );
    return {
      category: worstFirst[0]?.category ?? 'success',
      title: `${plural(all.length, 'job')}: ${counts.join(', ')}`,
      body: lines.join('\n'),
      actions: [],
    };
  }
}
