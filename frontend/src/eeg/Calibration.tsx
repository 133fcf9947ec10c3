import { Ruler } from "lucide-react";
import { useState } from "react";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import styles from "./controls.module.css";
import { NOMINAL_PIXELS_PER_MILLIMETRE, useCalibration } from "./settings";

/** A bank card or a hospital badge (ISO/IEC 7810 ID-1). */
const CARD_MILLIMETRES = { width: 85.6, height: 53.98 };

export function Calibration() {
  const [open, setOpen] = useState(false);
  const [pixelsPerMillimetre, calibrate] = useCalibration();
  const card = {
    width: CARD_MILLIMETRES.width * pixelsPerMillimetre,
    height: CARD_MILLIMETRES.height * pixelsPerMillimetre,
  };
  const title = "Calibrate the screen";
  return (
    <>
      <Button
        variant="quiet"
        small
        icon={Ruler}
        aria-label={title}
        title={title}
        onClick={() => setOpen(true)}
      />
      {open && (
        <Dialog title={title} wide onClose={() => setOpen(false)}>
          <div className="stack">
            <p>
              Hold a bank card against the screen and make the shape as wide as the card. A
              millimetre in µV/mm is then a real one on this screen.
            </p>
            <input
              type="range"
              aria-label="Pixels to a millimetre"
              min={2}
              max={8}
              step={0.01}
              value={pixelsPerMillimetre}
              onChange={(event) => calibrate(event.target.valueAsNumber)}
            />
            <div className={styles.cardRoom}>
              <div className={styles.card} style={card}>
                {CARD_MILLIMETRES.width} mm
              </div>
            </div>
            <div className="row">
              <Button variant="primary" onClick={() => setOpen(false)}>
                Done
              </Button>
              <Button onClick={() => calibrate(NOMINAL_PIXELS_PER_MILLIMETRE)}>Reset</Button>
            </div>
          </div>
        </Dialog>
      )}
    </>
  );
}
