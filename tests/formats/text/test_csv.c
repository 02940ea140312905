#include "dsp/base/memory.h"
#include "formats/text/csv.h"
#include "tests/support/check.h"

static sz_error error;

static sz_status parse(const char *text, cJSON **points)
{
    char *copy = strdup(text);
    const sz_status status = sz_csv_parse("t.csv", copy, points, &error);
    free(copy);
    return status;
}

static void test_spreadsheets_give_the_same_points(void **state)
{
    (void)state;
    static const char *const tables[] = {
        "-0.5,0\n0.25,1.5\n",
        "x,y\n-0.5,0\n0.25,1.5",
        "Array, as built; lab 2\n\nx;y;z\n-0,5;0;\n;;\n0,25;1,5;0\n;;\n",
        "sep=;\nNo;Y (m);X (m);note\n1;0;-0,5;left\n2;1,5;0,25;\"a; b\"\n",
        "\"x\",\"y\"\n\"-0,5\",\"0\"\n\"0,25\",\"1,5\"\n",
        "name\tx [cm]\ty_mm\nL\t−50\t0\nR\t25\t1500\n",
        "x in m,y in m\n-0.5,0\n0.25,1.5\n",
        "Lab,2\nx,y\n#left\n-0.5,0\n# 9,9\n0.25,1.5\n",
        "L,-0.5,0\nR,0.25,1.5\n",
        ",-0.5,0,\n,0.25,1.5,\n",
        "# positions\n  -0.5   0\n  0.25  1.5  \n",
    };
    const double expected[2][3] = {{-0.5, 0, 0}, {0.25, 1.5, 0}};
    for (int i = 0; i < SZ_COUNT(tables); i++) {
        cJSON *points = NULL;
        require(!parse(tables[i], &points), "%s\n%s", error.text, tables[i]);
        assert_int_equal(cJSON_GetArraySize(points), 2);
        for (int n = 0; n < 6; n++)
            assert_near(cJSON_GetArrayItem(cJSON_GetArrayItem(points, n / 3), n % 3)->valuedouble,
                        expected[n / 3][n % 3], 1e-12);
        cJSON_Delete(points);
    }
}

static void test_doubtful_tables_are_refused(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "has no row"},
        {"x,y\n", "has no row"},
        {"x,y\n0,0\n1,oops\n", "t.csv:3: y must be a number, not \"oops\""},
        {"x,y\n0,0\n1\n", "t.csv:3: y must be a number"},
        {"0,0\nleft,right\n1,1\n", "t.csv:2: x must be a number"},
        {"x,y\n0,5,1,5\n", "decimal commas"},
        {"0,5,1,5\n", "decimal commas"},
        {"1,0.5,0\n2,0.6,0\n", "may be x or the loudspeaker's number"},
        {"x,y\n#DIV/0!,0\n1,1\n", "t.csv:2: \"#DIV/0!\" may be a spreadsheet's error"},
        {"#N/A;#N/A\n1;1\n", "t.csv:1: \"#N/A\" may be"},
        {"x,y\nn/a,n/a\n1,1\n", "t.csv:2: x must be a number"},
        {"x,y\ncm,cm\n1,1\n", "t.csv:2: x must be a number"},
        {"n/a,0\n1,1\n", "t.csv:1: may be a title or a row that lacks its x"},
        {"x,y\n1e999,0\n", "x must be a number"},
    };
    for (int i = 0; i < SZ_COUNT(cases); i++) {
        cJSON *points = NULL;
        require(parse(cases[i][0], &points) == SZ_BAD_INPUT, "took %s", cases[i][0]);
        assert_contains(error.text, cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_spreadsheets_give_the_same_points),
        cmocka_unit_test(test_doubtful_tables_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
