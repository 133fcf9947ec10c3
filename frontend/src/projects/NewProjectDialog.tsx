import { useState } from "react";
import { useLocation } from "wouter";
import { api, bodyOf } from "../api/client";
import { projectPath } from "../app/project";
import { FormDialog, TextField } from "../ui";

const DEFAULT_CLASSES = "Seizure, LPD, GPD, LRDA, GRDA, Other";

export function NewProjectDialog({ onClose }: { onClose: () => void }) {
  const [, navigate] = useLocation();
  const [name, setName] = useState("");
  const [classes, setClasses] = useState(DEFAULT_CLASSES);
  const [windowSeconds, setWindowSeconds] = useState("16");
  const [contextSeconds, setContextSeconds] = useState("6");
  const body = {
    name: name.trim(),
    classes: classes.split(",").filter((label) => label.trim()),
    window: Number(windowSeconds),
    context: Number(contextSeconds),
  };
  const seconds = { type: "number", step: "any", required: true };
  return (
    <FormDialog
      title="New project"
      verb="Create project"
      action={() => bodyOf(api.POST("/api/v1/projects", { body }))}
      onDone={(project) => navigate(projectPath(project))}
      onClose={onClose}
    >
      <TextField
        label="Name"
        hint="Keep it short, since it goes into addresses and commands."
        value={name}
        onChange={setName}
        autoComplete="off"
        required
      />
      <TextField
        label="Classes"
        hint="Separated by commas, in the order of the keys 1–9."
        value={classes}
        onChange={setClasses}
        required
      />
      <div className="field-grid">
        <TextField
          {...seconds}
          label="Window (s)"
          hint="The stretch that gets one label."
          min={1}
          value={windowSeconds}
          onChange={setWindowSeconds}
        />
        <TextField
          {...seconds}
          label="Context (s)"
          hint="Shown on each side of it."
          min={0}
          value={contextSeconds}
          onChange={setContextSeconds}
        />
      </div>
      <small>The window and its context cannot be changed later.</small>
    </FormDialog>
  );
}
