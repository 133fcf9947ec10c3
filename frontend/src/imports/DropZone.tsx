import { FileUp, FolderOpen, Upload } from "lucide-react";
import { type DragEvent, useState } from "react";
import { FileButton } from "../ui";
import { type ChosenFile, droppedFiles, pickedFiles } from "./chosenFiles";
import styles from "./DropZone.module.css";

interface DropZoneProps {
  /** One line, for adding to files that are there. */
  compact?: boolean;
  onFiles: (files: Promise<ChosenFile[]>) => void;
}

export function DropZone({ compact, onFiles }: DropZoneProps) {
  const [hovered, setHovered] = useState(false);
  const pick = (files: File[]) => onFiles(Promise.resolve(pickedFiles(files)));
  const hover = (event: DragEvent) => {
    event.preventDefault();
    setHovered(true);
  };
  const drop = (event: DragEvent) => {
    event.preventDefault();
    setHovered(false);
    onFiles(droppedFiles(event.dataTransfer));
  };
  return (
    <section
      aria-label="Drop files here"
      className={compact ? styles.compact : styles.zone}
      data-hovered={hovered}
      onDragOver={hover}
      onDragLeave={() => setHovered(false)}
      onDrop={drop}
    >
      {compact ? (
        <span className="muted">Drop more files or folders here</span>
      ) : (
        <>
          <Upload size={28} strokeWidth={1.5} aria-hidden />
          <strong>Drop recordings and label files here, or whole folders</strong>
          <p className="muted">Nothing is imported until you have seen a preview.</p>
        </>
      )}
      <div className="row">
        <FileButton
          multiple
          small={compact}
          variant={compact ? "secondary" : "primary"}
          icon={FileUp}
          onFiles={pick}
        >
          Choose files
        </FileButton>
        <FileButton folder small={compact} icon={FolderOpen} onFiles={pick}>
          Choose a folder
        </FileButton>
      </div>
    </section>
  );
}
