import { Ruler } from "lucide-react";
import { useState } from "react";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import { Form } from "../ui/fields";
import styles from "./controls.module.css";
import { NOMINAL_PIXELS_PER_MILLIMETRE, useCalibration } from "./settings";

const TITLE = "Calibrate the screen";
/** A bank card or a hospital badge (ISO/IEC 7810 ID-1). */
const CARD_WIDTH_MILLIMETRES = 85.6;

export function Calibration() {
  const [open, setOpen] = useState(false);
  return (
    <>
      <Button
        variant="quiet"
        small
        icon={Ruler}
        aria-label={TITLE}
        title={TITLE}
        onClick={() => setOpen(true)}
      />
      {open && <CardDialog onClose={() => setOpen(false)} />}
    </>
  );
}

function CardDialog({ onClose }: { onClose: () => void }) {
  const [saved, calibrate] = useCalibration();
  const [pixelsPerMillimetre, setPixelsPerMillimetre] = useState(saved);
  const save = () => {
    calibrate(pixelsPerMillimetre);
    onClose();
  };
  const actions = (
    <>
      <Button variant="primary" type="submit">
        Save
      </Button>
      <Button onClick={() => setPixelsPerMillimetre(NOMINAL_PIXELS_PER_MILLIMETRE)}>Reset</Button>
    </>
  );
  return (
    <Dialog title={TITLE} wide onClose={onClose}>
      <Form onSubmit={save} actions={actions}>
        <p>
          Hold a bank card against the screen, and make the bar as long as the card. A millimetre in
          µV/mm is then a real one on this screen.
        </p>
        <div
          className={styles.card}
          style={{ width: CARD_WIDTH_MILLIMETRES * pixelsPerMillimetre }}
        >
          {CARD_WIDTH_MILLIMETRES} mm
        </div>
        <input
          type="range"
          aria-label="Pixels to a millimetre"
          min={2}
          max={8}
          step={0.01}
          value={pixelsPerMillimetre}
          onChange={(event) => setPixelsPerMillimetre(event.target.valueAsNumber)}
        />
      </Form>
    </Dialog>
  );
}
