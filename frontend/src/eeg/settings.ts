/** The display settings, which follow a user from browser to browser. */

import { useMemo } from "react";
import { usePreference } from "../app/session";
import { SENSITIVITIES, USUAL_SENSITIVITY } from "./signal/amplitude";
import type { Filters } from "./signal/filters";
import { MONTAGES, type MontageName } from "./signal/montages";

/** In the order in which a key steps through them. A filter at 0 Hz is off. */
export const CHOICES = {
  montage: Object.keys(MONTAGES) as MontageName[],
  /** In µV/mm. It holds only while it is locked; otherwise each window gets one that fits. */
  sensitivity: SENSITIVITIES,
  sensitivityLocked: [false, true],
  highPass: [0, 0.1, 0.3, 0.5, 1, 1.6, 3, 5],
  lowPass: [0, 70, 50, 35, 30, 15],
  notch: [0, 50, 60, "both"] as Filters["notch"][],
  /** What fills the width: the window with its context, the window alone, or so many seconds. */
  page: ["context", "window", 10, 60] as ("context" | "window" | number)[],
  spectrograms: [true, false],
  references: [true, false],
  channels: [false, true],
  marks: [false, true],
};

export type SettingName = keyof typeof CHOICES;
export type Settings = { [Name in SettingName]: (typeof CHOICES)[Name][number] };

export const DEFAULTS: Settings = {
  montage: "longitudinal",
  sensitivity: USUAL_SENSITIVITY,
  sensitivityLocked: false,
  highPass: 1,
  lowPass: 70,
  // No pattern of interest lies at either, and the page cannot know the country's mains.
  notch: "both",
  page: "context",
  spectrograms: true,
  references: true,
  channels: false,
  marks: false,
};
const NOTHING = {};

/** What CSS takes a millimetre to be, until the screen is calibrated. */
export const NOMINAL_PIXELS_PER_MILLIMETRE = 96 / 25.4;

export function useSettings() {
  const [stored, store] = usePreference<Partial<Settings>>("eeg", NOTHING);
  const settings = useMemo(() => withDefaults(stored), [stored]);
  const change = (changes: Partial<Settings>) => store({ ...stored, ...changes });
  /** Moves to a neighbouring choice; after the last comes the first. */
  const step = (name: SettingName, by = 1) => {
    const choices: unknown[] = CHOICES[name];
    const index = choices.indexOf(settings[name]) + by;
    change({ [name]: choices.at(index % choices.length) });
  };
  return { settings, change, step };
}

function withDefaults(stored: Partial<Settings>): Settings {
  const valid = Object.entries(stored).filter(([name, value]) =>
    (CHOICES[name as SettingName] as unknown[] | undefined)?.includes(value),
  );
  return { ...DEFAULTS, ...Object.fromEntries(valid) };
}

/** CSS pixels to a real millimetre. A user has one value for each screen that they calibrated. */
export function useCalibration(): [number, (pixelsPerMillimetre: number) => void] {
  const [byScreen, store] = usePreference<Record<string, number>>("calibration", NOTHING);
  const name = `${screen.width}x${screen.height}@${devicePixelRatio}`;
  return [
    byScreen[name] ?? NOMINAL_PIXELS_PER_MILLIMETRE,
    (value) => store({ ...byScreen, [name]: value }),
  ];
}
