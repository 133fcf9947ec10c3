import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { api, bodyOf } from "../api/client";
import { startSession } from "../app/session";
import { Button, Card, Form, Notice, Page, TextField } from "../ui";
import { NewPassword } from "./NewPassword";

export function PasswordPage() {
  const [current, setCurrent] = useState("");
  const [chosen, setChosen] = useState("");
  const change = useMutation({
    mutationFn() {
      const body = { current_password: current, new_password: chosen };
      return bodyOf(api.PUT("/api/v1/session/password", { body }));
    },
    onSuccess: startSession,
  });
  return (
    <Page
      title="Change password"
      description="This signs you out in every other browser."
      width="narrow"
    >
      {change.isSuccess ? (
        <Notice tone="good">Your password has been changed.</Notice>
      ) : (
        <Card>
          <Form
            onSubmit={change.mutate}
            error={change.error}
            actions={
              <Button type="submit" variant="primary" busy={change.isPending}>
                Change password
              </Button>
            }
          >
            <TextField
              label="Current password"
              type="password"
              autoComplete="current-password"
              value={current}
              onChange={setCurrent}
              required
            />
            <div className="field-grid">
              <NewPassword label="New password" value={chosen} onChange={setChosen} />
            </div>
          </Form>
        </Card>
      )}
    </Page>
  );
}
