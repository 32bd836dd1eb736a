/** Settles in the next frame. A hidden window has none, so whatever waits here costs nothing meanwhile. */
export const nextFrame = (): Promise<number> => new Promise((resolve) => requestAnimationFrame(resolve));

export const pause = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

const updates: (() => void)[] = [];

/** Makes all the updates that arrive between two frames at once, so that they are drawn once. */
export function inNextFrame(update: () => void): void {
  if (updates.push(update) === 1) requestAnimationFrame(() => updates.splice(0).forEach((apply) => apply()));
}
