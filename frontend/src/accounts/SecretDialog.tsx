import { Check, Copy } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button, Dialog, Notice, TextField } from "../ui";

interface SecretDialogProps {
  title: string;
  label: string;
  hint: ReactNode;
  secret: string;
  onClose: () => void;
}

/** Shows a secret that the server gives out only once. */
export function SecretDialog({ title, label, hint, secret, onClose }: SecretDialogProps) {
  const [copied, setCopied] = useState(false);
  const copy = () => navigator.clipboard.writeText(secret).then(() => setCopied(true));
  return (
    <Dialog title={title} onClose={onClose}>
      <div className="stack">
        <Notice tone="warning">Copy it now. It is not shown again.</Notice>
        <TextField
          label={label}
          hint={hint}
          value={secret}
          onChange={() => {}}
          onFocus={(event) => event.target.select()}
          readOnly
        />
        <div className="row form-actions">
          {/* Browsers offer the clipboard only over HTTPS and on this machine. */}
          {window.isSecureContext && (
            <Button icon={copied ? Check : Copy} onClick={copy}>
              {copied ? "Copied" : "Copy"}
            </Button>
          )}
          <Button variant="primary" onClick={onClose}>
            Done
          </Button>
        </div>
      </div>
    </Dialog>
  );
}
