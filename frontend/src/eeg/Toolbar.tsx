import { Lock, LockOpen, PanelBottomClose, PanelBottomOpen } from "lucide-react";
import { memo, useId, useRef } from "react";
import type { Project } from "../app/project";
import { Button } from "../ui/Button";
import { Calibration } from "./Calibration";
import styles from "./controls.module.css";
import { useGain } from "./gain";
import { pageSeconds } from "./scene";
import { CHOICES, type SettingName, type Settings, useSettings } from "./settings";
import { MONTAGES } from "./signal/montages";

const hertz = (value: number | "both") =>
  value ? `${value === "both" ? "50, 60" : value} Hz` : "Off";

/** The display settings. Every plot on the page follows them. */
export const Toolbar = memo(function Toolbar({ project }: { project: Project }) {
  const { settings, step } = useSettings();
  const pageName = (page: Settings["page"]) =>
    `${pageSeconds(project, page)} s${page === "window" ? " window" : ""}`;
  return (
    <div className={styles.toolbar}>
      <Setting name="montage" label="Montage" hint="M" format={(name) => MONTAGES[name].title} />
      <Sensitivity />
      <Setting name="page" label="Page" hint="T" format={pageName} />
      <Setting name="highPass" label="High-pass" hint="H" format={hertz} />
      <Setting name="lowPass" label="Low-pass" hint="L" format={hertz} />
      <Setting name="notch" label="Notch" hint="N" format={hertz} />
      <Button
        variant="quiet"
        small
        icon={settings.spectrograms ? PanelBottomClose : PanelBottomOpen}
        aria-label={`${settings.spectrograms ? "Hide" : "Show"} the spectrograms`}
        title="Hide or show the spectrograms (V)"
        onClick={() => step("spectrograms")}
      />
      <Calibration />
    </div>
  );
});

/** Shows the sensitivity on view. Choosing one from the list locks it. */
function Sensitivity() {
  const { settings, change } = useSettings();
  const locked = settings.sensitivityLocked;
  const onView = useGain("onView");
  const sensitivity = locked ? settings.sensitivity : (onView ?? settings.sensitivity);
  return (
    <>
      <Setting
        name="sensitivity"
        label="Sensitivity"
        hint="↑ ↓"
        format={(value) => `${value} µV/mm`}
        value={sensitivity}
        alsoSets={{ sensitivityLocked: true }}
      />
      <Button
        variant="quiet"
        small
        icon={locked ? Lock : LockOpen}
        aria-label="Lock the gain"
        aria-pressed={locked}
        title={
          locked
            ? "Locked for every window. Unlock it, and each gets one that fits (Shift+E)"
            : "Each window gets a sensitivity that fits. Lock this one for all (Shift+E)"
        }
        onClick={() => change({ sensitivity, sensitivityLocked: !locked })}
      />
    </>
  );
}

interface SettingProps<Name extends SettingName> {
  name: Name;
  label: string;
  hint: string;
  format: (value: Settings[Name]) => string;
  /** Shown in place of the stored value. */
  value?: Settings[Name];
  alsoSets?: Partial<Settings>;
}

function Setting<Name extends SettingName>(props: SettingProps<Name>) {
  const { name, label, hint, format, value, alsoSets } = props;
  const id = useId();
  const { settings, change } = useSettings();
  const choices = CHOICES[name] as Settings[Name][];
  // Left with the focus after a click, it would take the arrow keys from the trace.
  const clicked = useRef(false);
  return (
    <div className={styles.setting} title={`${label} (${hint})`}>
      <label htmlFor={id}>{label}</label>
      <select
        id={id}
        value={String(value ?? settings[name])}
        onPointerDown={() => {
          clicked.current = true;
        }}
        onChange={({ target }) => {
          change({ ...alsoSets, [name]: choices[target.selectedIndex] });
          if (clicked.current) target.blur();
          clicked.current = false;
        }}
      >
        {choices.map((choice) => (
          <option key={String(choice)} value={String(choice)}>
            {format(choice)}
          </option>
        ))}
      </select>
    </div>
  );
}
