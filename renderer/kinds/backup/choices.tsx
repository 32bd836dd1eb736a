import type { Choice } from '../../../main/kinds/backup/contract/views.js';
import { describeContents, describeFolders } from '../../../main/kinds/backup/words/index.js';
import { dayAndTime, sentence } from '../../lib/format.js';
import { Button } from '../../ui/controls.js';

/** The snapshots that a restore could mean. None is chosen for the user. */
export function Choices({ choices, choose }: { choices: Choice[]; choose: (choice: Choice) => void }) {
  const isOneBackup = choices.length > 1 && choices.every(({ backup }) => backup === choices[0]?.backup);
  return (
    <>
      <h2>{isOneBackup ? 'Which snapshot do you want?' : 'Which backup do you want?'}</h2>
      {isOneBackup && <p class="muted">The newest may not be the one that holds your files.</p>}
      <ul class="found choices" aria-label="Backups">
        {choices.map((choice) => (
          <li class="row" key={choice.id}>
            <div class="grow">
              <strong>
                <bdi>{describeFolders(choice)}</bdi>
              </strong>
              <p class="muted">
                <bdi>{[choice.name, choice.host && `on ${choice.host}`].filter(Boolean).join(' ')}</bdi>
              </p>
              <p>
                {dayAndTime(choice.at)} · {sentence(describeContents(choice))}
              </p>
            </div>
            <Button
              aria-label={`Open ${describeFolders(choice)}, ${describeContents(choice)}`}
              onClick={() => choose(choice)}
            >
              Open
            </Button>
          </li>
        ))}
      </ul>
    </>
  );
}
