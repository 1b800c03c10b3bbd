/* Written by `python -m vsrphone.target.firmware`. The modules named here explain the values. */

/* vsrphone/frontend/spectrum.py */
#define SPECTRUM_BANDS 24
#define SPECTRUM_FRAME_SAMPLES 256
#define SPECTRUM_POWER_FLOOR 262144
#define SPECTRUM_SHIFT_SAMPLES 120

/* vsrphone/frontend/cepstra.py */
#define CEPSTRA_BYTE_OFFSET 1024
#define CEPSTRA_CEPSTRA 12
#define CEPSTRA_FEATURES 50
#define CEPSTRA_GROUP_BANDS 4
#define CEPSTRA_LEVEL_DECAY 8
#define CEPSTRA_LEVEL_OVER_NOISE 1280
#define CEPSTRA_LEVEL_UNDER_ENERGY 1024
#define CEPSTRA_NOISE_BIAS 192
#define CEPSTRA_SPEECH_OVER_NOISE 768
#define CEPSTRA_SPEECH_UNDER_LEVEL 1024
#define CEPSTRA_VAD_CEPSTRA 6
#define CEPSTRA_VAD_FIRST 37
#define CEPSTRA_WINDOW_FRAMES 24

/* vsrphone/frontend/gate.py */
#define GATE_EARNED_FRAMES 3
#define GATE_HANGOVER_FRAMES 7
#define GATE_HANG_BEFORE_FRAMES 2
#define GATE_LINGER_FRAMES 16
#define GATE_SETTLING_FRAMES 16
#define GATE_UNDER_WAY_FRAMES 5
#define GATE_VAD_LOOKAHEAD_FRAMES 3
#define GATE_WEAK_LOGIT -14

/* vsrphone/frontend/network.py */
#define NETWORK_DEPTHWISE 1
#define NETWORK_FOUR_BIT 2
#define NETWORK_SECOND_TAP 1

/* vsrphone/frontend/projection.py */
#define PROJECTION_DIMENSIONS 24
#define PROJECTION_PAIR_INPUTS 76

/* vsrphone/frontend/stream.py */
#define STREAM_EDGE_FRAMES 2

/* vsrphone/acoustic/emission.py */
#define EMISSION_ATOM_SHIFT 2
#define EMISSION_DIMENSIONS 24
#define EMISSION_EXACT -1
#define EMISSION_FAR 524288
#define EMISSION_MAX_SCORE 4095
#define EMISSION_SCALE_SHIFT 14
#define EMISSION_THRESHOLD 2
#define EMISSION_VQ 3

/* vsrphone/acoustic/gaussians.py */
#define GAUSSIANS_SCALAR_LEVELS 16

/* vsrphone/acoustic/penalties.py */
#define PENALTIES_DIFFERENCES 3
#define PENALTIES_PLAIN 1
#define PENALTIES_SQUARE_ROOT 2
#define PENALTIES_TABLE 0

/* vsrphone/acoustic/model.py */
#define MODEL_CONFIDENCE_INPUTS 16
#define MODEL_PHRASE_INPUTS 10
#define MODEL_SILENCE 0

/* vsrphone/compiler/tree.py */
#define TREE_LINK_BITS 24
#define TREE_LINK_MASK 16777215
#define TREE_PAUSE 255

/* vsrphone/compiler/hashes.py */
#define HASHES_BY_ENTRY 1
#define HASHES_DECOY 2
#define HASHES_MASK 65535
#define HASHES_MATTERS 2
#define HASHES_SETTLED 1

/* vsrphone/search/viterbi.py */
#define VITERBI_DEAD_SCORE 25000
#define VITERBI_SEGMENTS 3

/* vsrphone/search/pruning.py */
#define PRUNING_HISTOGRAM_BINS 64
#define PRUNING_NARROWEST_BEAM 64
#define PRUNING_TIGHTENING 16
#define PRUNING_TIGHTENING_SHIFT 4
#define PRUNING_WIDENING 8

/* vsrphone/search/list_search.py */
#define LIST_SEARCH_BURST_FRAMES 28
#define LIST_SEARCH_ENTRY_BEAM_SHIFT 3
#define LIST_SEARCH_LEAST_ROOM_SHIFT 3
#define LIST_SEARCH_LOOK_AHEAD_PER_OCTAVE 9
#define LIST_SEARCH_PACED_SAMPLE_BITS 8
#define LIST_SEARCH_QUIET_BEAM_EIGHTHS 5
#define LIST_SEARCH_REPAY_SHIFT 2
#define LIST_SEARCH_SAMPLE_BITS 10
#define LIST_SEARCH_SPARE_SHIFT 3

/* vsrphone/search/grammar_search.py */
#define GRAMMAR_SEARCH_ANSWER_LEAD 32
#define GRAMMAR_SEARCH_OPENING_LOOK_AHEAD 96
#define GRAMMAR_SEARCH_SPARE_SHIFT 4

/* vsrphone/search/grammar_backtrace.py */
#define GRAMMAR_BACKTRACE_POINTER_BITS 16
#define GRAMMAR_BACKTRACE_POINTER_MASK 65535

/* vsrphone/search/grammar_decoder.py */
#define GRAMMAR_DECODER_NO_END 65535

/* vsrphone/search/phone_loop.py */
#define PHONE_LOOP_BEAM 44
#define PHONE_LOOP_DEAD 16000
#define PHONE_LOOP_PHONE_PENALTY 24

/* vsrphone/search/utterance.py */
#define UTTERANCE_CLEAR_EVIDENCE 320
#define UTTERANCE_ENTRY_EVIDENCE 96
#define UTTERANCE_LOOP_EVIDENCE 160
#define UTTERANCE_NOISE_LOGIT -14
#define UTTERANCE_ONSET_EVIDENCE 40
#define UTTERANCE_ONSET_FRAMES 4
#define UTTERANCE_PAUSE_MARGIN 24
#define UTTERANCE_SPEECH_MARGIN 16
#define UTTERANCE_STRETCH_ALLOWANCE 4
#define UTTERANCE_TRIMMED_ROWS 64
#define UTTERANCE_WELL_BEGUN_GAP 1

/* vsrphone/search/confidence.py */
#define CONFIDENCE_MAX_MARGIN 160
#define CONFIDENCE_ODDS_PER_COST 2
#define CONFIDENCE_SURE 127

/* vsrphone/target/image.py */
#define IMAGE_MAX_ACTIVE_NODES 65535
#define IMAGE_NO_CONFIDENCE -129
#define IMAGE_TEXT_STRIDE 32
#define IMAGE_VERSION 3

/* vsrphone/target/actions.py */
#define ACTIONS_AGREES 22
#define ACTIONS_ANSWERS 20
#define ACTIONS_AS_SAID 4294967295
#define ACTIONS_COMMAND 16
#define ACTIONS_CONFIRMS 24
#define ACTIONS_CORRECTS 19
#define ACTIONS_DECLINES 23
#define ACTIONS_END 21
#define ACTIONS_KIND_SHIFT 24
#define ACTIONS_NO_RUNS 2147483648
#define ACTIONS_QUESTION 17
#define ACTIONS_REPLIES 25
#define ACTIONS_SAYS 26
#define ACTIONS_WORDS_MARK 1

/* vsrphone/design/values.py */
#define VALUES_DATE 5
#define VALUES_DAY_MINUTES 1440
#define VALUES_HEAD 2
#define VALUES_MINUTES 4
#define VALUES_MONTH_SHIFT 5
#define VALUES_NUMBER 6
#define VALUES_TAIL 3
#define VALUES_WORDS 0

/* vsrphone/attention.py */
#define ATTENTION_ADDRESSED 3
#define ATTENTION_ASLEEP 0
#define ATTENTION_ATTENTIVE 2
#define ATTENTION_AWAKE_FRAMES 400
#define ATTENTION_OVERHEARING 1

/* vsrphone/dialogue.py */
#define DIALOGUE_OVERTIME_FRAMES 667
#define DIALOGUE_QUESTION_FRAMES 667
