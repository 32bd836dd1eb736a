/** The app's bundle identifier on macOS, and its AppUserModelID on Windows. */
export const APP_ID = 'app.lull.Lull';
