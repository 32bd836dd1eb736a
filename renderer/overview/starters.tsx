import { runCommand } from '../lib/commands.js';
import { useRecipes } from '../lib/use-live.js';
import { RecipeDialog } from '../recipes/recipe-dialog.js';
import { Button, Failure } from '../ui/controls.js';
import { showDialog } from '../ui/dialog.js';
import { Icon } from '../ui/icon.js';
import { FoundJobs } from './found-jobs.js';

/** What an empty list offers. */
export function Starters() {
  const { value, error } = useRecipes();
  return (
    <section class="starters" aria-label="Ways to start">
      <h2>No jobs yet</h2>
      <p class="muted">Answer a few questions, or bring the jobs that you have.</p>
      <FoundJobs />
      <Failure error={error} />
      <div class="templates">
        {value?.recipes.map((recipe) => (
          <button type="button" class="template" onClick={() => showDialog(<RecipeDialog recipe={recipe} />)}>
            <Icon name={recipe.kind} tone="busy" />
            <strong>{recipe.title}</strong>
            <span class="muted">{recipe.description}</span>
          </button>
        ))}
      </div>
      <div class="row">
        <Button onClick={() => runCommand('import-jobs')}>Import from another scheduler…</Button>
        <Button onClick={() => runCommand('import-crontab')}>Import a crontab…</Button>
        <Button onClick={() => runCommand('import-file')}>Import a job file…</Button>
      </div>
    </section>
  );
}
