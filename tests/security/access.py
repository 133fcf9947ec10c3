"""Who may call each operation of the API. This is written by hand, apart from the code."""

ADMIN, EXPERT, READER = "admin", "expert", "reader"
# Of the same roles, but members of another project only.
STRANGERS = ("other expert", "other reader")
NOBODY = "nobody"


def _refusing(forbidden=(), not_found=()):
    return {NOBODY: 401} | dict.fromkeys(forbidden, 403) | dict.fromkeys(not_found, 404)


# The status with which each caller is refused, and the operations that hold to it.
_RULES = [
    (
        {},
        """
        check_health sign_in set_up_first_admin list_sign_in_methods begin_single_sign_on
        finish_single_sign_on check_invitation accept_invitation
        """,
    ),
    (
        _refusing(),
        """
        get_session sign_out change_password change_preferences list_tokens create_token
        list_projects
        """,
    ),
    (
        _refusing(forbidden=(EXPERT, READER, *STRANGERS)),
        """
        list_users create_user change_user create_project get_job cancel_job search_audit_log
        invite_new_user invite_user
        """,
    ),
    (
        _refusing(not_found=STRANGERS),
        """
        get_project count_project list_patients list_rounds get_round get_round_report
        get_round_gallery list_similar_sequences list_sequences get_sequence get_timeline
        get_history get_signal get_spectrograms list_nearby_labels get_sequence_description
        list_round_progress get_first_labels get_search_coverage
        list_episodes summarise_patients get_patient_overview
        get_patient_spectrograms
        """,
    ),
    (
        _refusing(forbidden=[READER], not_found=STRANGERS),
        """
        next_review lease_reviews release_leases restore_skipped get_review_progress
        list_answered_reviews dispute_reference get_practice label_sequence get_own_reading
        edit_episodes
        """,
    ),
    (
        _refusing(forbidden=[EXPERT], not_found=STRANGERS),
        """
        download_export get_export_size list_snapshots get_agreement get_expert_figures
        list_second_opinions download_data_set_report list_self_trainings get_self_training
        score_events
        """,
    ),
    (
        _refusing(forbidden=(EXPERT, READER), not_found=STRANGERS),
        """
        change_project list_members add_member remove_member list_recordings list_jobs
        list_imports create_import get_import discard_import begin_upload upload_chunk
        remove_upload preview_import run_import launch_round cancel_round launch_prediction
        count_outside_probabilities replace_outside_probabilities list_cases decide_case
        undo_decision get_workload transfer_work take_snapshot erase_patient launch_self_training
        list_import_runs undo_import correct_patient count_recording_losses remove_recording
        add_class change_class merge_classes count_project_losses delete_project
        get_map queue_selection
        describe_outside_embeddings replace_outside_embeddings replace_starting_model
        send_model_labels withdraw_model_labels change_asking
        """,
    ),
    (_refusing(forbidden=(EXPERT, READER, *STRANGERS)), "list_workers"),
    (
        _refusing(forbidden=(EXPERT, READER), not_found=STRANGERS),
        """
        list_webhooks create_webhook remove_webhook send_test_message list_deliveries
        resend_delivery
        """,
    ),
    # The expert's own review, label and token.
    (
        _refusing(not_found=(ADMIN, READER, *STRANGERS)),
        "get_review answer_review skip_review undo_review",
    ),
    (_refusing(forbidden=(READER, ADMIN), not_found=STRANGERS), "undo_label undo_episode_edit"),
    (_refusing(not_found=(READER, *STRANGERS)), "revoke_token"),
]

REFUSALS = {name: refusals for refusals, names in _RULES for name in names.split()}
