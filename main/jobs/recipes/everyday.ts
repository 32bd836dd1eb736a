import { type Recipe, folderQuestion, nameOfFolder, whenQuestion, wrongAnswer } from './recipe.js';

function addressOf(typed = ''): URL {
  const address = /^[a-z]+:\/\//i.test(typed) ? typed : `https://${typed}`;
  if (!/^https?:/i.test(address) || !URL.canParse(address))
    throw wrongAnswer('address', 'write it like https://example.org/feed.xml');
  return new URL(address);
}

export const feed: Recipe = {
  title: 'Watch a feed',
  description: 'Looks at an RSS, Atom or JSON feed, and announces what is new.',
  kind: 'watch',
  questions: [
    { key: 'address', label: 'Address', type: 'text', hint: 'Like https://example.org/feed.xml' },
    whenQuestion('every hour'),
  ],
  name: ({ address }) => addressOf(address).hostname,
  entry: ({ answers }) => ({ watch: addressOf(answers.address).href, tags: ['news'] }),
};

export const reminder: Recipe = {
  title: 'Remind me',
  description: 'A notification at the times that you say, with Snooze.',
  kind: 'remind',
  questions: [{ key: 'text', label: 'Remind me to', type: 'text' }, whenQuestion('every day at 22:00')],
  name: ({ text = '' }) => text,
  entry: ({ answers }) => ({ remind: answers.text }),
};

export const gitFetch: Recipe = {
  title: 'Keep a git checkout fetched',
  description: 'While you are online. It speaks up only when that fails.',
  kind: 'command',
  programs: [{ name: 'git', site: 'https://git-scm.com' }],
  questions: [folderQuestion('Checkout'), whenQuestion('every 30 minutes')],
  name: ({ folder }) => `fetch ${nameOfFolder(folder)}`,
  entry: ({ answers }) => ({
    command: ['git', 'fetch', '--all', '--prune'],
    cwd: answers.folder,
    needs: { network: 'any' },
    timeout: '5m',
    notify: 'failure',
  }),
};
