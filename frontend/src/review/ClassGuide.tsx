import { BookOpen } from "lucide-react";
import { useState } from "react";
import { useKeys } from "../eeg/useKeys";
import { Button } from "../ui/Button";
import { ClassBadge } from "../ui/badges";
import { Dialog } from "../ui/Dialog";
import styles from "./screen.module.css";

const GUIDE = new Map([
  [
    "seizure",
    {
      name: "Electrographic seizure",
      text: "Ten seconds or more of discharges that average faster than 2.5 Hz, or of any pattern that clearly evolves: at least two successive changes in frequency, shape or location. A change in size alone is not evolution.",
    },
  ],
  [
    "lpd",
    {
      name: "Lateralized periodic discharges",
      text: "Similar discharges at near-regular intervals, with background between them, for six cycles or more. They lie on one side, or are clearly and consistently larger there. Up to 2.5 Hz, with no evolution.",
    },
  ],
  [
    "gpd",
    {
      name: "Generalized periodic discharges",
      text: "Periodic discharges on both sides at once and of about equal size, even if only frontal or occipital. Triphasic waves belong here when an interval separates them.",
    },
  ],
  [
    "lrda",
    {
      name: "Lateralized rhythmic delta activity",
      text: "Six or more similar waves of 0.5 to 4 Hz that follow each other with no interval, on one side or clearly larger there. Irregular focal slowing does not count.",
    },
  ],
  [
    "grda",
    {
      name: "Generalized rhythmic delta activity",
      text: "Rhythmic delta on both sides at once and of about equal size, often largest frontally (once called FIRDA). Repeated blinks can look like it, but fade quickly behind Fp1 and Fp2.",
    },
  ],
  [
    "other",
    {
      name: "None of the other classes",
      text: "Normal or irregularly slow background, sporadic discharges, runs of under six cycles, suppression, and artefact. Compare a periodic pattern with the ECG before calling it cerebral.",
    },
  ],
]);

export function ClassGuide({ classes }: { classes: string[] }) {
  const [open, setOpen] = useState(false);
  useKeys([{ keys: ["g"], run: () => setOpen(true) }]);
  const title = "Guide to the classes";
  return (
    <>
      <Button
        variant="quiet"
        small
        icon={BookOpen}
        aria-label={title}
        title={`${title} (G)`}
        onClick={() => setOpen(true)}
      />
      {open && (
        <Dialog title={title} wide onClose={() => setOpen(false)}>
          <dl className={styles.guide}>
            {classes.map((label, index) => {
              const entry = GUIDE.get(label.toLowerCase());
              return (
                <div key={label}>
                  <dt>
                    {index < 9 && <kbd>{index + 1}</kbd>} <ClassBadge label={label} />
                  </dt>
                  <dd>
                    {entry ? (
                      <>
                        <strong>{entry.name}.</strong> {entry.text}
                      </>
                    ) : (
                      <span className="muted">
                        One of this project’s own classes: see its protocol.
                      </span>
                    )}
                  </dd>
                </div>
              );
            })}
          </dl>
          <p>
            <small>
              A reminder of the ACNS 2021 critical care terms. Label the shaded window, and use what
              surrounds it to judge evolution.
            </small>
          </p>
        </Dialog>
      )}
    </>
  );
}
