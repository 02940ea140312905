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
        /* NumPy */
        "# x y z\n-5.0e-01 0.0e+00 0.0e+00\n2.5e-01 1.5e+00 0.0e+00\n",
        "# x y z\n-0.5,0,0\n0.25,1.5,0\n",
        "# y,x\n0,-0.5\n1.5,0.25\n",
        "# y, x\n0 -0.5\n1.5 0.25\n",
        "#y x\n0\t-0.5\n1.5\t0.25\n",
        "# Lab 2\n# index z y x\n0 0 0 -0.5\n1 0 1.5 0.25\n",
        "# x [cm] y [cm]\n-50 0\n25 150\n",
        /* pandas, MATLAB and R */
        ",x,y,z\n0,-0.5,0.0,0.0\n1,0.25,1.5,0.0\n",
        "Unnamed: 0,name,x,y\n0,L,-0.5,0.0\n1,R,0.25,1.5\n",
        "Var1,Var2,Var3\n-0.5,0,0\n0.25,1.5,0\n",
        "% y x\n   0.0000000e+00  -5.0000000e-01\n   1.5000000e+00   2.5000000e-01\n",
        "\"\",\"x\",\"y\"\n\"1\",-0.5,0\n\"2\",0.25,1.5\n",
        /* People */
        "x [m] y [m] z [m]\n-0.5 0 0\n0.25 1.5 0\n",
        "x in cm  y / mm\n-50 0\n25 1500\n",
        "x (centimetres),y (millimeters)\n-50,0\n25,1500\n",
        "PosY,xpos\n0,-0.5\n1.5,0.25\n",
        "# x y\n1 -0.5 0\n2 0.25 1.5\n",
        "#,x,y\n1,-0.5,0\n2,0.25,1.5\n",
        "Lautsprecher;x;y\n1;-0,5;0\n2;0,25;1,5\n",
        "dir_x,dir_y,x,y,z,x_error\n0,1,-0.5,0,0,9\n0,1,0.25,1.5,0,9\n",
        "woofer x,woofer y,channel no,gain (dB),azimuth\n-0.5,0,7,1,90\n0.25,1.5,3,2,90\n",
        "x,y,note\n-0.5,0,5\" cone\n0.25,1.5,8\" cone\n",
        "x y note\n-0.5 0 by the door\n0.25 1.5\n",
        "Loudspeaker positions\n-0.5 0\n0.25 1.5\n",
        "# x is along the wall, y into the room, 75 cm apart\n-0.5,0\n0.25,1.5\n",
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

static void test_heights_and_units_are_read(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        double metres;
    } cases[] = {
        {"x,y,height\n2,3,4\n", 1},
        {"Height (cm);Y (cm);X (cm)\n4;3;2\n", 0.01},
        {"x,y,z,height\n2,3,4,0.3\n", 1},
        {"x (feet),y (feet),z (feet)\n2,3,4\n", 0.3048},
        {"x (in) y (in) z (in)\n2 3 4\n", 0.0254},
        {"x_dm,y_dm,z_dm\n2,3,4\n", 0.1},
        {"x (width),y (depth),z (height)\n2,3,4\n", 1},
        {"# z y x\n4 3 2\n", 1},
    };
    for (int i = 0; i < SZ_COUNT(cases); i++) {
        cJSON *points = NULL;
        require(!parse(cases[i].text, &points), "%s\n%s", error.text, cases[i].text);
        for (int axis = 0; axis < 3; axis++)
            assert_near(cJSON_GetArrayItem(points->child, axis)->valuedouble,
                        (2 + axis) * cases[i].metres, 1e-12);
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
        {"azimuth,elevation,radius\n30,0,2\n", "t.csv:1: \"azimuth,elevation,radius\" is not"},
        {"Lab\n# az el r\n30 0 2\n", "t.csv:2: \"# az el r\" is not understood"},
        {"# r height\n3 2\n", "not understood"},
        {"x,z\n3,2\n", "not understood"},
        {"east,north\n3,2\n", "not understood"},
        {"breite tiefe\n3 2\n", "not understood"},
        {"# the columns are y and then x\n3 2\n", "not understood"},
        {"x (px),y (px)\n3,2\n", "the heading \"x (px)\" is not understood"},
        {"# x [px] y [px]\n3 2\n", "the heading \"x [px]\""},
        {"x (0.1 m),y (0.1 m)\n3,2\n", "the heading"},
        {"x,y,elevation\n3,2,1\n", "the heading \"elevation\""},
        {"x,y,Höhe\n3,2,1\n", "the heading \"Höhe\""},
        {"Höhe,x,y\n1,3,2\n1,4,2\n", "does not count the rows"},
        {"x,y,rot_z\n3,2,90\n", "the heading \"rot_z\""},
        {"x,y,x,y\n1,2,3,4\n", "keep one"},
        {"x,y,z (cm)\n3,2,1\n", "z has a unit and x has none"},
        {"Positions in cm\nx,y\n3,2\n", "t.csv:1: \"Positions in cm\" may give the unit"},
        {"# x y z (mm)\n3 2 1\n", "z has a unit"},
        {"# units: feet\n3 2 1\n", "may give the unit"},
        {"x,y,unit\n3,2,cm\n", "\"cm\" may be the unit"},
        {"x (mm);y (mm)\n1.250;0\n", "thousands"},
        {"0,1,2\n0.5,0.0,1.2\n", "the columns' numbers"},
        {"0,1\n0.5,0.0\n", "the columns' numbers"},
        {"x y\n1 0.5 0\n2 0.6 0\n", "has 3 cells, and the header 2"},
        {"x pos y pos\n1 2 3\n", "the heading \"pos\""},
        {"name x y z\n1 2 3\n", "has 3 cells, and the header 4"},
        {"# x y\n0 0 1.2\n0.5 0 1.2\n", "does not count the rows"},
        {"no,x,y\n2,0,0\n1,1,0\n", "loudspeaker 1 comes after 2"},
        {"name,x,y\nL,1,0\nR,2,0\nTotal,3,0\n", "t.csv:4: the row \"Total\" may be no"},
        {"x,y,,note\n3,2,1,left\n", "the heading \"\""},
        {"x,y (up),z\n3,2,1\n", "the heading \"y (up)\""},
        {"x,0,0.5\ny,1,1\n", "x is a row here"},
        {"x,y,note\n0,0,\"left\n1,0,right\n", "t.csv:2: unclosed quote"},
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
        cmocka_unit_test(test_heights_and_units_are_read),
        cmocka_unit_test(test_doubtful_tables_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
