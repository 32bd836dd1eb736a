import { useRef } from 'preact/hooks';
import type { FieldError } from '../../main/base/errors.js';
import { Button } from '../ui/controls.js';
import { Icon } from '../ui/icon.js';

const MAX_LISTED = 5;

export const describeFieldError = ({ path, message }: FieldError): string =>
  path.length
    ? `${path.map((key) => (typeof key === 'number' ? key + 1 : key)).join('.')}: ${message}`
    : message;

interface YamlProps {
  text: string;
  problems: FieldError[];
  onInput: (text: string) => void;
  /** Given where the text differs from the form. */
  onRevert?: () => void;
}

export function YamlTab({ text, problems, onInput, onRevert }: YamlProps) {
  const area = useRef<HTMLTextAreaElement>(null);
  function selectLine(line: number): void {
    const lines = text.split('\n');
    const start = lines.slice(0, line - 1).reduce((sum, { length }) => sum + length + 1, 0);
    area.current?.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
    area.current?.focus();
  }
  return (
    <div class="yaml">
      <textarea
        ref={area}
        aria-label="The job as YAML"
        aria-invalid={problems.length > 0}
        aria-describedby="yaml-problems"
        wrap="off"
        value={text}
        onInput={(event) => onInput(event.currentTarget.value)}
      />
      <ul id="yaml-problems">
        {problems.slice(0, MAX_LISTED).map((problem) => (
          <li class="item tone-bad">
            <Icon name="warning" />
            {problem.line && (
              <Button look="link" onClick={() => selectLine(problem.line ?? 1)}>
                Line {problem.line}
              </Button>
            )}
            <span>{describeFieldError(problem)}</span>
          </li>
        ))}
      </ul>
      {onRevert && (
        <Button look="link" onClick={onRevert}>
          Go back to what the form holds
        </Button>
      )}
    </div>
  );
}
