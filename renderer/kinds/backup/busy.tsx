import type { Progress } from '../../../main/catalog/tools/tool.js';
import { ProgressLine } from '../../ui/state.js';

export function Busy({ progress }: { progress: Progress | undefined }) {
  if (!progress) return null;
  return (
    <p class="muted" role="status">
      <ProgressLine progress={progress} />
    </p>
  );
}
