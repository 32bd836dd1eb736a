// Made-up months of a laptop's life, minute by minute. They are seeded, so every scheduler meets the same ones.

export const DAYS = 30;
export const MINUTES = DAYS * 1440;
/** A Monday. */
export const START = Date.UTC(2027, 0, 4);

/** How fast the battery drains in use, and charges, in percent a minute. */
const BATTERY = { drain: 0.2, asleep: 0.005, charge: 1 };

function randomFrom(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

/** Each gives one day's sessions as `[from, to, power, network]`, in hours. Between sessions the laptop sleeps. */
const DAYS_OF = {
  // On a dock, and left on into the evening on most days.
  desk: (day, chance) =>
    day % 7 < 5
      ? [[8.5, chance(0.7) ? 23 : 18, 'ac', 'unmetered']]
      : chance(0.6)
        ? [[10, 21, 'ac', 'unmetered']]
        : [],
  // The train on a hotspot, the office on mains, and some evenings on the sofa.
  commuter: (day, chance) =>
    day % 7 < 5
      ? [
          [7.5, 8.25, 'battery', 'metered'],
          [9, 12, 'ac', 'unmetered'],
          [12, 13, 'battery', 'unmetered'],
          [13, 17.5, 'ac', 'unmetered'],
          [18.5, 19.25, 'battery', 'metered'],
          ...(chance(0.6) ? [[20.5, 22.5, 'battery', 'unmetered']] : []),
        ]
      : chance(0.7)
        ? [[15, 20, chance(0.4) ? 'ac' : 'battery', 'unmetered']]
        : [],
  // Mostly on a hotspot, also while charging. Some hotels and cafés have Wi-Fi.
  traveller: (_day, chance) => [
    [9, 11, 'battery', chance(0.2) ? 'offline' : 'metered'],
    ...(chance(0.35) ? [[14, 15.5, 'battery', 'unmetered']] : []),
    [18.5, 22, chance(0.8) ? 'ac' : 'battery', chance(0.3) ? 'unmetered' : 'metered'],
  ],
  // It charges with its lid closed, and is hardly ever used on mains.
  'seldom plugged in': (_day, chance) => [
    ...(chance(0.8) ? [[10, 12, 'battery', 'unmetered']] : []),
    ...(chance(0.8) ? [[18.75, 21.5, chance(0.1) ? 'ac' : 'battery', 'unmetered']] : []),
  ],
};

export const LIVES = Object.keys(DAYS_OF);

/** For each minute: `{awake, power, network, battery}`. */
export function lifeOf(name, seed) {
  const random = randomFrom(seed * 7919 + name.length);
  const chance = (share) => random() < share;
  const minutes = Array.from({ length: MINUTES }, () => ({
    awake: false,
    power: 'battery',
    network: 'offline',
  }));
  for (let day = 0; day < DAYS; day++) {
    // The whole day shifts by up to 40 minutes either way.
    const minuteOf = (
      (shift) => (hour) =>
        day * 1440 + Math.round(hour * 60 + shift)
    )((random() - 0.5) * 80);
    for (const [from, to, power, network] of DAYS_OF[name](day, chance))
      for (let minute = minuteOf(from); minute < minuteOf(to); minute++)
        Object.assign(minutes[minute], { awake: true, power, network });
    // Two nights in three it charges while it sleeps.
    if (chance(2 / 3))
      for (let minute = day * 1440 + 60; minute < day * 1440 + 240; minute++) minutes[minute].power = 'ac';
  }
  let level = 100;
  for (const minute of minutes) {
    const change = minute.power === 'ac' ? BATTERY.charge : -(minute.awake ? BATTERY.drain : BATTERY.asleep);
    level = Math.max(0, Math.min(100, level + change));
    minute.battery = Math.round(level);
    if (!level) minute.awake = false;
  }
  return minutes;
}
