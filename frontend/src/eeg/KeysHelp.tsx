import { Keyboard } from "lucide-react";
import { useState } from "react";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import styles from "./controls.module.css";
import { useKeys } from "./useKeys";
import { type KeyGroup, VIEWER_KEYS } from "./viewerKeys";

/** A button, and the key ?, that list the page's own keys and the viewer's. */
export function KeysHelp({ groups = [] }: { groups?: KeyGroup[] }) {
  const [open, setOpen] = useState(false);
  useKeys([{ keys: ["?"], run: () => setOpen(true) }]);
  return (
    <>
      <Button
        variant="quiet"
        small
        icon={Keyboard}
        aria-label="Keys"
        title="Keys (?)"
        onClick={() => setOpen(true)}
      />
      {open && (
        <Dialog title="Keys" wide onClose={() => setOpen(false)}>
          <div className={styles.keyGroups}>
            {[...groups, ...VIEWER_KEYS].map(({ title, keys }) => (
              <section key={title}>
                <h3>{title}</h3>
                <dl>
                  {keys.map(([names, meaning]) => (
                    <div key={meaning}>
                      <dt>
                        {names.map((name) => (
                          <kbd key={name}>{name}</kbd>
                        ))}
                      </dt>
                      <dd>{meaning}</dd>
                    </div>
                  ))}
                </dl>
              </section>
            ))}
          </div>
          <p>
            <small>Hamlet is a research tool, not a medical device.</small>
          </p>
        </Dialog>
      )}
    </>
  );
}
