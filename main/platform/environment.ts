export type Environment = Record<string, string>;

const OWN_VARIABLES =
  /^(ELECTRON_.*|APPIMAGE|APPDIR|ARGV0|OWD|CHROME_DESKTOP|GDK_BACKEND|NO_AT_BRIDGE|NODE_CHANNEL_.*|ORIGINAL_XDG_CURRENT_DESKTOP|LULL_(RUN|JOB|STEP|ATTEMPT|INPUT|OUTPUT|OUTCOME|ITEM))$/;
const SEARCH_PATHS = /^(PATH|LD_LIBRARY_PATH|XDG_DATA_DIRS|GSETTINGS_SCHEMA_DIR)$/;

const POWERSHELL_7 = /\\PowerShell\\(\d[^\\]*\\)?Modules\\?$|\\Microsoft\.PowerShell[^\\]*\\Modules\\?$/i;

/** With PowerShell 7's folders in `PSModulePath`, Windows PowerShell cannot load its own modules. 7 adds them again for itself. */
export function withoutPowerShell7(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const name = Object.keys(env).find((one) => one.toUpperCase() === 'PSMODULEPATH');
  if (!name) return env;
  const folders = env[name]?.split(';').filter((folder) => !POWERSHELL_7.test(folder));
  return { ...env, [name]: folders?.join(';') };
}

/** `env` without what Electron, an AppImage or an enclosing Lull job has added to it. */
export function cleanEnvironment(env: NodeJS.ProcessEnv): Environment {
  const clean: Environment = {};
  for (const [name, value] of Object.entries(withoutPowerShell7(env))) {
    if (value === undefined || OWN_VARIABLES.test(name)) continue;
    const mount = SEARCH_PATHS.test(name) ? env.APPDIR : undefined;
    const kept = mount
      ? value
          .split(':')
          .filter((entry) => entry && !entry.startsWith(mount))
          .join(':')
      : value;
    if (kept || !mount) clean[name] = kept;
  }
  if (env.ORIGINAL_XDG_CURRENT_DESKTOP) clean.XDG_CURRENT_DESKTOP = env.ORIGINAL_XDG_CURRENT_DESKTOP;
  return clean;
}

/** Windows spells it `Path`. */
export const searchPathOf = (env: Environment): string | undefined =>
  Object.entries(env).find(([name]) => name.toUpperCase() === 'PATH')?.[1];
