import type { LucideIcon } from "lucide-react";
import { type ComponentProps, type ReactNode, useRef } from "react";
import { Link } from "wouter";

interface Look {
  /** One primary button to a view: the thing to do next. */
  variant?: "primary" | "secondary" | "quiet" | "danger";
  small?: boolean;
  icon?: LucideIcon;
}

function classNameOf({ variant = "secondary", small }: Look): string {
  return `button button-${variant}${small ? " button-small" : ""}`;
}

type ButtonProps = Look & Omit<ComponentProps<"button">, "className"> & { busy?: boolean };

export function Button({ variant, small, icon: Icon, busy, children, ...rest }: ButtonProps) {
  return (
    <button
      type="button"
      {...rest}
      className={classNameOf({ variant, small })}
      disabled={rest.disabled || busy}
    >
      {busy ? <span className="spinner" /> : Icon && <Icon size={15} aria-hidden />}
      {children}
    </button>
  );
}

interface LinkButtonProps extends Look {
  href: string;
  /** The address is a file from the server, not a page. */
  download?: boolean;
  children: ReactNode;
}

export function LinkButton({ href, download, icon: Icon, children, ...look }: LinkButtonProps) {
  const Anchor = download ? "a" : Link;
  return (
    <Anchor href={href} download={download} className={classNameOf(look)}>
      {Icon && <Icon size={15} aria-hidden />}
      {children}
    </Anchor>
  );
}

interface FileButtonProps extends Look {
  /** Chooses a whole folder. */
  folder?: boolean;
  multiple?: boolean;
  busy?: boolean;
  onFiles: (files: File[]) => void;
  children: string;
}

export function FileButton({ folder, multiple, onFiles, ...button }: FileButtonProps) {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <Button {...button} onClick={() => input.current?.click()} />
      <input
        ref={input}
        type="file"
        hidden
        aria-label={button.children}
        multiple={multiple}
        {...(folder && { webkitdirectory: "" })}
        onChange={({ target }) => {
          if (target.files?.length) onFiles([...target.files]);
          // Or choosing the same file again would not count as a change.
          target.value = "";
        }}
      />
    </>
  );
}
