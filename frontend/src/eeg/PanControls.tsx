import { ChevronLeft, ChevronRight, LocateFixed } from "lucide-react";
import { Button } from "../ui/Button";
import styles from "./controls.module.css";
import type { Panning } from "./usePanning";

export function PanControls({ panning: { turnPage, snapBack } }: { panning: Panning }) {
  return (
    <div className={styles.panControls}>
      {snapBack && (
        <Button small icon={LocateFixed} title="Back to the window (Home)" onClick={snapBack}>
          Snap back
        </Button>
      )}
      <Button
        variant="quiet"
        small
        icon={ChevronLeft}
        aria-label="Earlier"
        title="Earlier (Shift+←)"
        onClick={() => turnPage(-1)}
      />
      <Button
        variant="quiet"
        small
        icon={ChevronRight}
        aria-label="Later"
        title="Later (Shift+→)"
        onClick={() => turnPage(1)}
      />
    </div>
  );
}
