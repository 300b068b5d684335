//! The list of tests, each with the programs that it needs.

mod certificates;
mod clock;
mod cluster;
mod follow;
mod http;
mod kafka;
mod kills;
mod listener;
mod merging;
mod metrics;
mod mosquitto;
mod mqtt;
mod site;

use elarsc_test_support::brokers::find_program;
use libtest_mimic::Trial;

macro_rules! tests {
    ($($needs:literal $test:path;)*) => { [$((stringify!($test), $needs, $test as fn())),*] };
}

pub fn trials() -> Vec<Trial> {
    let tests = tests! {
        "" follow::goes_through_rotation_and_truncation;
        "" follow::never_reads_half_a_line;
        "" follow::reads_any_encoding_a_byte_at_a_time;
        "" follow::catches_up_with_rotations_while_it_was_down;
        "" follow::finds_the_copy_of_a_file_that_it_had_hardly_begun;
        "" follow::warns_of_a_file_that_is_gone;
        "" merging::a_time_point_waits_for_each_source;
        "" merging::lateness_is_measured_in_each_source;
        "" merging::an_idle_source_holds_no_other_back;
        "" merging::standard_input_is_read_only_if_it_is_named;
        "" merging::tables_of_one_file_each_keep_their_place;
        "" merging::mistakes_in_the_options_are_explained;
        "" clock::silence_is_noticed_without_any_input;
        "" clock::rows_get_their_time_of_arrival;
        "" clock::a_backlog_is_not_late;
        "" cluster::random_programs_print_the_bytes_of_the_chase;
        "" cluster::the_timeline_is_that_of_all_inputs_together;
        "" cluster::stored_facts_and_tables_are_divided;
        "" cluster::a_time_point_is_answered_when_all_have_closed_it;
        "tansu" cluster::each_takes_its_share_of_the_partitions;
        "" cluster::a_death_ends_the_others;
        "" cluster::one_that_never_appears_is_named;
        "" cluster::processes_that_differ_refuse_each_other;
        "" cluster::a_stranger_is_ignored_and_no_other_address_is_listened_on;
        "" cluster::mistakes_in_the_options_are_explained;
        "" metrics::they_count_and_tell_of_outages;
        "" http::an_outage_loses_no_answer_and_holds_the_source_back;
        "" http::a_refusal_ends_the_run_and_shows_no_secret;
        "" http::a_stop_during_an_outage_is_made_up_for;
        "openssl" http::certificates_are_verified;
        "" kills::of_a_followed_file_that_rotates;
        "tansu" kills::of_a_topic_with_three_partitions;
        "tansu" kafka::records_have_a_key_and_a_timestamp;
        "tansu" kafka::answers_wait_for_a_broker_that_comes_late;
        "tansu" kafka::a_topic_that_was_made_anew_is_refused;
        "tansu" kafka::a_wrong_password_is_refused;
        "tansu openssl" kafka::certificates_are_verified;
        "mosquitto" mqtt::a_message_is_a_fact_an_object_or_a_value;
        "mosquitto" mqtt::answers_are_published_with_a_key;
        "mosquitto" mqtt::a_restart_of_the_broker_loses_no_message;
        "mosquitto" mqtt::restarts_of_the_stream_lose_no_message;
        "mosquitto" mqtt::a_broker_that_waits_for_acknowledgements_gets_a_checkpoint;
        "mosquitto" mqtt::messages_that_wait_for_another_source_are_saved;
        "mosquitto" mqtt::a_wrong_password_is_refused;
        "mosquitto openssl" mqtt::certificates_are_verified;
    };
    let required = std::env::var("ELARSC_REQUIRE").unwrap_or_default();
    let is_there = |program: &str| {
        find_program(program).is_some() || required.split(',').any(|it| it == program)
    };
    let trial = |(name, needs, test): (&str, &str, fn())| {
        let run = move || {
            test();
            Ok(())
        };
        Trial::test(name.replace(' ', ""), run)
            .with_ignored_flag(!needs.split_whitespace().all(is_there))
    };
    tests.into_iter().map(trial).collect()
}
